package expect

import (
	"encoding/xml"
	"fmt"
	"io"
	"strings"
)

const suiteName = "lte-warnmon"

type junitReport struct {
	XMLName xml.Name   `xml:"testsuites"`
	Suite   junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	Name     string      `xml:"name,attr"`
	Tests    int         `xml:"tests,attr"`
	Failures int         `xml:"failures,attr"`
	Errors   int         `xml:"errors,attr"`
	Time     string      `xml:"time,attr"`
	Cases    []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	Time    string        `xml:"time,attr"`
	Failure *junitFailure `xml:"failure"`
	Output  string        `xml:"system-out,omitempty"`
}

type junitFailure struct {
	Message string `xml:"message,attr"`
	Detail  string `xml:",chardata"`
}

// WriteJUnit reports each expectation as a test case. Its time is the seconds of input that decided it.
func (j *Judge) WriteJUnit(w io.Writer) error {
	suite := junitSuite{Name: suiteName, Tests: len(j.results), Time: seconds(j.now)}
	for _, r := range j.results {
		c := junitCase{Name: r.source, Class: suiteName, Time: suite.Time}
		if came := j.failure(r); len(came) > 0 {
			c.Failure = &junitFailure{came[0], strings.Join(came, "\n")}
			suite.Failures++
		} else if match := r.match(); match != nil {
			c.Time, c.Output = seconds(match.event.Head().T), describe(match.event)
		}
		suite.Cases = append(suite.Cases, c)
	}
	body, err := xml.MarshalIndent(junitReport{Suite: suite}, "", "  ")
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, body)
	return err
}

func seconds(t float64) string { return fmt.Sprintf("%.3f", t) }
