package coverage

import (
	"math"
	"slices"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
)

const (
	maxInputs = 64
	// restartS is how far an input's start, its Time less its T, must move on to show a new run.
	restartS = 2
	// rewindS shows the same where there is no clock. It is more than a receiver goes back in the samples that it holds.
	rewindS = 30
)

// A Moment is a time by some clock. Clock 0 is the wall clock. Each run of an
// input that has none gets its own, and times by two clocks cannot be compared.
type Moment struct {
	Clock int
	S     float64
}

// A sensor is a station, or one site of a hub.
type sensor struct {
	inputs map[string]*input // those of the present run
	cells  []*Cell
	byPCI  map[int][]*Cell // the latest heard last
	// own is T = 0 of the present run's inputs that have no clock, once there is one.
	own Moment
	// records says that it sends heard events, which the first release did not.
	records bool
}

// An input is one radio or recording, in one run.
type input struct {
	sensor  *sensor
	last    Moment // the latest at which it showed life
	lastT   float64
	first   float64 // when it first followed a cell
	start   float64 // by the sensor's own wall clock
	records bool
	over    bool
}

// place returns when an event happened, and notices that a sensor which was killed has started again.
func (m *Model) place(s *sensor, h *event.Header, recorded time.Time, refound bool) Moment {
	clocked := !h.Time.IsZero()
	in := s.inputs[h.Input]
	if in != nil && (refound && h.T < in.lastT && !clocked || in.restarted(h)) {
		if s.endInput(h.Input); !clocked {
			s.own = Moment{}
		}
		in = nil
	}
	if !clocked && s.own.Clock == 0 {
		m.clocks++
		s.own = Moment{m.clocks, Seconds(recorded) - h.T}
	}
	at := s.moment(h)
	if in == nil {
		if len(s.inputs) == maxInputs {
			s.end()
		}
		in = &input{sensor: s, last: at, first: math.Inf(1), records: s.records}
		s.inputs[h.Input] = in
	}
	in.last.S, in.lastT, in.start = max(in.last.S, at.S), h.T, startOf(h)
	return at
}

func (s *sensor) moment(h *event.Header) Moment {
	if h.Time.IsZero() {
		return Moment{s.own.Clock, s.own.S + h.T}
	}
	return Moment{0, Seconds(h.Time)}
}

func startOf(h *event.Header) float64 { return Seconds(h.Time) + h.ClockOffsetS - h.T }

func (in *input) restarted(h *event.Header) bool {
	switch clocked := !h.Time.IsZero(); {
	case clocked != (in.last.Clock == 0):
		return true
	case clocked:
		return startOf(h)-in.start > restartS
	}
	return h.T < in.lastT-rewindS
}

// overtook reports whether an event that came before a heartbeat is newer than it. They reach a hub by different ways.
func (in *input) overtook(beat *event.Header) bool {
	return !beat.Time.IsZero() && in.last.Clock == 0 && Seconds(beat.Time) < in.last.S
}

// finish ends a run at its summary.
func (s *sensor) finish(summary *event.Header) {
	at := s.moment(summary)
	for _, in := range s.inputs {
		// With several inputs the summary has the time of the longest, and of another run it says nothing.
		if len(s.inputs) == 1 && in.last.Clock == at.Clock && !in.restarted(summary) {
			in.last.S = max(in.last.S, at.S)
		}
	}
	s.end()
}

func (s *sensor) end() {
	for name := range s.inputs {
		s.endInput(name)
	}
	s.own = Moment{}
}

func (s *sensor) endInput(name string) {
	in := s.inputs[name]
	s.loseCells(in)
	in.over = true
	delete(s.inputs, name)
}

func (s *sensor) loseCells(in *input) {
	for _, c := range s.cells {
		if c.input == in {
			c.lose()
		}
	}
}

// dropCell forgets the first cell that is lost, or else the first.
func (s *sensor) dropCell() {
	i := max(slices.IndexFunc(s.cells, func(c *Cell) bool { return !c.Followed() }), 0)
	c := s.cells[i]
	c.lose()
	s.cells = slices.Delete(s.cells, i, i+1)
	if s.byPCI[c.PCI] = slices.DeleteFunc(s.byPCI[c.PCI], func(other *Cell) bool { return other == c }); len(s.byPCI[c.PCI]) == 0 {
		delete(s.byPCI, c.PCI)
	}
}
