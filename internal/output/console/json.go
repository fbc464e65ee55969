// Package console prints events: as JSON Lines for programs, and as text for people.
package console

import (
	"fmt"
	"io"
	"strings"

	"github.com/lte-warnmon/lte-warnmon/event"
)

// JSON is a sink that prints each event as one line.
type JSON struct{ stdout, stderr io.Writer }

// NewJSON returns a JSON that also tells stderr of advice and radio trouble.
func NewJSON(stdout, stderr io.Writer) *JSON { return &JSON{stdout, stderr} }

// Write prints e.
func (j *JSON) Write(e event.Event) error {
	tellTrouble(j.stderr, e)
	line, err := event.Marshal(e)
	if err == nil {
		_, err = j.stdout.Write(append(line, '\n'))
	}
	return err
}

// Close does nothing: no line is held back.
func (*JSON) Close() error { return nil }

// tellTrouble prints advice and radio trouble as a sentence, and reports whether e was such.
func tellTrouble(stderr io.Writer, e event.Event) bool {
	var sentence string
	switch e := e.(type) {
	case *event.Advice:
		sentence = e.Detail
	case *event.Radio:
		switch e.State {
		case "down":
			sentence = fmt.Sprintf("The radio is down, and nothing is being watched: %s.", strings.TrimSuffix(e.Detail, "."))
		case "up":
			sentence = fmt.Sprintf("The radio is back: %s.", e.Detail)
		}
	}
	if sentence == "" {
		return false
	}
	if from := Join("/", e.Head().Sensor, e.Head().Input); from != "" {
		sentence = from + ": " + sentence
	}
	_, _ = fmt.Fprintln(stderr, Line(sentence)) // there is nowhere left to report a failure
	return true
}
