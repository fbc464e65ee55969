package expect

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/units"
)

// A kind is how a key's values are written and compared.
type kind int

const (
	number kind = iota
	frequency
	word
	truth
	network
	technology
	deadline
	period
)

// A scope is what a key tells of.
type scope int

const (
	ofCell    scope = iota
	ofMessage       // which warnings and findings both name
	ofFinding
	ofWarning
	ofRepeats // which only a warning's end, or the run's, shows
	ofAll     // the warnings that meet the other conditions
)

// A key is a name that a condition may test.
type key struct {
	kind  kind
	scope scope
	field string // in JSON, where that is not its name
}

var keys = map[string]key{
	"pci": {number, ofCell, ""}, "freq_hz": {frequency, ofCell, ""}, "input": {word, ofCell, ""}, "rat": {technology, ofCell, ""},
	"plmn": {network, ofCell, "plmns"}, "tac": {number, ofCell, ""}, "cell_id": {number, ofCell, ""},

	"message_id": {number, ofMessage, ""}, "serial": {number, ofMessage, ""}, "sib": {number, ofMessage, ""},
	"finding": {word, ofFinding, "rule"},

	"message_code": {number, ofWarning, ""}, "update": {number, ofWarning, ""}, "segments": {number, ofWarning, ""}, "dcs": {number, ofWarning, ""},
	"text": {word, ofWarning, ""}, "language": {word, ofWarning, ""}, "title": {word, ofWarning, ""}, "category": {word, ofWarning, ""},
	"scope": {word, ofWarning, ""}, "eu_alert": {word, ofWarning, ""}, "etws.type": {word, ofWarning, ""},
	"severity": {word, ofWarning, ""}, "urgency": {word, ofWarning, ""}, "certainty": {word, ofWarning, ""},
	"inside": {truth, ofWarning, ""}, "etws.user_alert": {truth, ofWarning, ""}, "etws.popup": {truth, ofWarning, ""},
	"within": {deadline, ofWarning, "after_paging_s"},

	"count": {number, ofRepeats, ""}, "period": {period, ofRepeats, "period_s"}, "ended": {truth, ofRepeats, ""},
	"cells": {number, ofAll, ""},
}

// periodTolerance is the share by which period= may be off, since a repeat waits for its SI window.
const periodTolerance = 0.1

// A condition tests one field of an event, spelled as in its JSON.
type condition struct {
	key
	holds func(value string) bool
}

// test returns the test that an operator and a value ask for.
func (k kind) test(operator, want string) (func(string) bool, error) {
	if operator == "~" && k != deadline {
		re, err := regexp.Compile(want)
		return re.MatchString, err
	}
	if k == number || k == frequency || k == deadline || k == period {
		return k.compare(operator, want)
	}
	if k != word {
		want = strings.ToLower(strings.TrimSpace(want))
	}
	switch {
	case operator != "=":
		return nil, errors.New("only a number can be compared with " + operator)
	case k == truth && want != "true" && want != "false":
		return nil, errors.New("want true or false")
	case k == technology && want != "lte" && want != event.NR:
		return nil, errors.New("want lte or nr")
	case k == network:
		code := regexp.MustCompile(`^(\d{3})[-/ ]?(\d{2,3})$`).FindStringSubmatch(want)
		if code == nil {
			return nil, errors.New("want a country and a network code, such as 262-01")
		}
		want = code[1] + "-" + code[2]
	}
	return func(value string) bool { return value == want }, nil
}

func (k kind) compare(operator, text string) (func(string) bool, error) {
	want, err := k.quantity(text)
	slack := 0.0
	if k == period {
		slack = periodTolerance * want
	} else if k == deadline && operator == "=" {
		operator = "<="
	}
	return func(value string) bool {
		got, err := strconv.ParseFloat(value, 64)
		return err == nil && (strings.Contains(operator, "<") && got < want || strings.Contains(operator, ">") && got > want ||
			strings.Contains(operator, "=") && got == want || operator == "=" && math.Abs(got-want) <= slack)
	}, err
}

func (k kind) quantity(text string) (float64, error) {
	switch k {
	case frequency:
		return units.Parse(text)
	case number:
		n, err := units.Int(text)
		return float64(n), err
	}
	span, err := units.Span(text)
	if err != nil && text != "0" {
		return 0, errors.New("want a time with its unit, such as 4s or 500ms")
	}
	return span.Seconds(), nil
}

// fields are an event's JSON fields, spelled out, so that a key means what --json shows. A list has several values.
type fields map[string][]string

// objections says how fields fall short of those conditions whose scope is within limit.
func (x *Expectation) objections(f fields, limit scope) (reasons []string) {
	for _, c := range x.conditions {
		switch values := f[c.field]; {
		case c.scope > limit || slices.ContainsFunc(values, c.holds):
		case len(values) == 0:
			reasons = append(reasons, "it has no "+c.field)
		case c.kind == word:
			reasons = append(reasons, fmt.Sprintf("its %s is %q", c.field, values[0]))
		default:
			reasons = append(reasons, fmt.Sprintf("its %s is %s", c.field, strings.Join(values, ", ")))
		}
	}
	return reasons
}

func fieldsOf(e event.Event) (fields, error) {
	data, err := json.Marshal(e)
	if err != nil {
		return nil, err
	}
	f := fields{}
	if f.add("", data); f["rat"] == nil {
		f["rat"] = []string{"lte"}
	}
	return f, nil
}

func (f fields) add(name string, data json.RawMessage) {
	var (
		object map[string]json.RawMessage
		list   []string
		text   string
	)
	switch {
	case json.Unmarshal(data, &object) == nil:
		for key, value := range object {
			f.add(strings.TrimPrefix(name+"."+key, "."), value)
		}
	case json.Unmarshal(data, &text) == nil:
		f[name] = []string{text}
	case json.Unmarshal(data, &list) == nil:
		f[name] = list
	default:
		f[name] = []string{string(data)}
	}
}
