package web

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/coverage"
)

// What a site remembers.
const (
	maxInputs = 16
	maxAdvice = 8
	maxSignal = 120 // readings of each cell
)

// A site is a station, or one sensor of a hub.
type site struct {
	name     string
	heard    time.Time // by our clock, when its last fresh event arrived
	last     time.Time // by its own clock, when its last event happened
	changed  time.Time // the same, leaving out heartbeats
	ended    bool
	position *event.Point
	inputs   []*input
	signals  map[*coverage.Cell][]reading
	// storage and clock say what is wrong with each, or are empty.
	storage, clock string
}

// An input is one radio or recording.
type input struct {
	Name   string          `json:"name"`
	Status *event.Status   `json:"status,omitempty"`
	Radio  *event.Radio    `json:"radio,omitempty"`
	Advice []*event.Advice `json:"advice,omitempty"`
}

// A reading is a time in milliseconds and an SNR in dB.
type reading [2]float64

// take applies an event, and reports whether it is news.
func (s *site) take(e event.Event, at time.Time) bool {
	defer func() { s.last = at }()
	status, isStatus := e.(*event.Status)
	switch {
	case !isStatus:
		s.changed = at
	case isBare(status) || s.overtaken(at):
		return false
	}
	if s.ended {
		s.resume()
	}
	switch e := e.(type) {
	case *event.Status:
		s.input(e.Input).Status, s.position = e, cmp.Or(e.Position, s.position)
	case *event.Radio:
		s.input(e.Input).Radio = e
	case *event.Advice:
		in := s.input(e.Input)
		others := slices.DeleteFunc(slices.Clone(in.Advice), func(a *event.Advice) bool { return a.Topic == e.Topic })
		in.Advice = latest(append(others, e), maxAdvice)
	case *event.Heard:
		s.position = cmp.Or(e.Position, s.position)
	case *event.Warning:
		s.position = cmp.Or(e.Position, s.position)
	case *event.Summary:
		s.ended = true
	}
	return true
}

// takeFault applies advice that begins or ends a fault of the whole site, and reports whether e was such.
func (s *site) takeFault(e *event.Advice) bool {
	switch e.Topic {
	case history.TopicFailed:
		s.storage = cmp.Or(e.Detail, "Events cannot be stored.")
	case history.TopicRecovered:
		s.storage = ""
	case "clock-wrong":
		s.clock = cmp.Or(e.Detail, "Its clock is wrong.")
	case "clock-ok":
		s.clock = ""
	default:
		return false
	}
	return true
}

// isBare tells a heartbeat that only shows life, as a sensor sends when its input gave no status.
func isBare(e *event.Status) bool { return e.T == 0 && e.LevelDBFS == 0 && len(e.Cells) == 0 }

// overtaken reports whether a heartbeat is older than the end of the run, which reached the hub before it.
func (s *site) overtaken(at time.Time) bool {
	return s.ended && at.Before(s.changed) && s.changed.Sub(at) < sensorSilence
}

func (s *site) resume() { s.ended, s.inputs = false, nil }

func (s *site) input(name string) *input {
	for _, in := range s.inputs {
		if in.Name == name {
			return in
		}
	}
	in := &input{Name: name}
	s.inputs = latest(append(s.inputs, in), maxInputs)
	return in
}

func (s *site) radioDown() bool {
	return slices.ContainsFunc(s.inputs, func(in *input) bool { return in.Radio != nil && in.Radio.State == "down" })
}

// measure notes a cell's SNR, and forgets the readings of cells that are no longer among cells.
func (s *site) measure(c *coverage.Cell, cells []*coverage.Cell, at time.Time, snr float64) {
	if s.signals == nil {
		s.signals = map[*coverage.Cell][]reading{}
	}
	if s.signals[c] = latest(append(s.signals[c], reading{float64(millis(at)), snr}), maxSignal); len(s.signals) > len(cells) {
		maps.DeleteFunc(s.signals, func(old *coverage.Cell, _ []reading) bool { return !slices.Contains(cells, old) })
	}
}
