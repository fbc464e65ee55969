package web

import (
	"math"
	"slices"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
)

// What a site remembers.
const (
	maxInputs  = 16
	maxCells   = 64
	maxAdvice  = 8
	maxSignal  = 120 // readings of each cell
	maxWatches = 32
)

// sameCarrierHz is more than a cheap crystal's error and less than the narrowest carrier.
const sameCarrierHz = 500e3

// A site is a station, or one sensor of a hub.
type site struct {
	name    string
	heard   time.Time // by our clock, when its last fresh event arrived
	last    time.Time // by its own clock, when its last event happened
	changed time.Time // the same, leaving out heartbeats
	ended   bool
	inputs  []*input
	cells   []*cell
}

// An input is one radio or recording.
type input struct {
	Name   string          `json:"name"`
	Status *event.Status   `json:"status,omitempty"`
	Radio  *event.Radio    `json:"radio,omitempty"`
	Advice []*event.Advice `json:"advice,omitempty"`
}

// A cell is one LTE cell as one site hears it.
type cell struct {
	site    *site
	place   event.Header // its Input, PCI, FreqHz and Carrier
	found   *event.Cell
	sib1    *event.SIB1
	access  *event.Access
	signal  []reading
	watches []watch
	lastT   float64
	run     int // counts the sensor's restarts, each of which forgets what was on the air
}

// A reading is a time in milliseconds and an SNR in dB.
type reading [2]float64

// A watch is a time during which a cell was followed. The current one has no end.
type watch struct{ from, to time.Time }

// take applies an event, and returns the cell that it concerns, if any.
func (s *site) take(e event.Event, at time.Time) *cell {
	defer func() { s.last = at }()
	status, isStatus := e.(*event.Status)
	switch {
	case !isStatus:
		s.changed = at
	case isBare(status) || s.overtaken(at):
		return nil
	}
	if s.ended {
		s.resume()
	}
	switch e := e.(type) {
	case *event.Status:
		s.status(e, at)
	case *event.Radio:
		s.input(e.Input).Radio = e
	case *event.Advice:
		in := s.input(e.Input)
		others := slices.DeleteFunc(slices.Clone(in.Advice), func(a *event.Advice) bool { return a.Topic == e.Topic })
		in.Advice = latest(append(others, e), maxAdvice)
	case *event.Summary:
		s.end(at)
	default:
		c := s.cell(*e.Head(), at)
		c.take(e, at)
		return c
	}
	return nil
}

// isBare tells a heartbeat that only shows life, as a sensor sends when its input gave no status.
func isBare(e *event.Status) bool { return e.T == 0 && e.LevelDBFS == 0 && len(e.Cells) == 0 }

// overtaken reports whether a heartbeat is older than an event that reached the hub before it.
func (s *site) overtaken(at time.Time) bool {
	return at.Before(s.changed) && s.changed.Sub(at) < sensorSilence
}

func (s *site) end(at time.Time) {
	s.ended = true
	for _, c := range s.cells {
		c.leave(at)
		c.run++
	}
}

func (s *site) resume() { s.ended, s.inputs = false, nil }

// status also drops the cells that a sensor's earlier run followed and this one does not.
func (s *site) status(e *event.Status, at time.Time) {
	s.input(e.Input).Status = e
	var listed []*cell
	for _, signal := range latest(e.Cells, maxCells) {
		c := s.cell(event.Header{Input: e.Input, PCI: &signal.PCI, FreqHz: signal.FreqHz, Carrier: signal.Carrier}, at)
		c.follow(at)
		c.measure(at, signal.SNRdB)
		listed = append(listed, c)
	}
	for _, c := range s.cells {
		if c.place.Input == e.Input && !slices.Contains(listed, c) {
			c.leave(s.last)
		}
	}
}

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

// cell finds or adds the cell that h names. A full site forgets a lost cell first.
func (s *site) cell(h event.Header, at time.Time) *cell {
	for _, c := range s.cells {
		if c.is(h) {
			return c
		}
	}
	if len(s.cells) == maxCells {
		lost := max(slices.IndexFunc(s.cells, func(c *cell) bool { return !c.followed() }), 0)
		s.cells[lost].leave(at)
		s.cells = slices.Delete(s.cells, lost, lost+1)
	}
	c := &cell{site: s, place: h}
	s.cells = append(s.cells, c)
	return c
}

// is compares frequencies where it can: carriers are numbered anew in each run.
func (c *cell) is(h event.Header) bool {
	switch {
	case c.place.Input != h.Input || pci(c.place) != pci(h):
		return false
	case h.FreqHz == 0 && c.place.FreqHz == 0:
		return c.place.Carrier == h.Carrier
	}
	return math.Abs(c.place.FreqHz-h.FreqHz) < sameCarrierHz
}

// pci returns -1 for messages that were decoded without one.
func pci(h event.Header) int {
	if h.PCI == nil {
		return -1
	}
	return *h.PCI
}

func (c *cell) take(e event.Event, at time.Time) {
	switch e := e.(type) {
	case *event.Cell:
		if c.found != nil && (c.followed() || e.T < c.lastT) { // the sensor died without a word
			c.leave(c.site.last)
			c.run++
		}
		c.found = e
		c.follow(at)
		c.measure(at, e.SNRdB)
	case *event.CellLost:
		c.leave(at)
	case *event.SIB1:
		c.sib1 = e
		c.follow(at)
	case *event.Access:
		c.access = e
	case *event.Warning:
		c.follow(at)
	}
	c.lastT = e.Head().T
}

func (c *cell) measure(at time.Time, snr float64) {
	c.signal = latest(append(c.signal, reading{float64(millis(at)), snr}), maxSignal)
}

func (c *cell) followed() bool { return len(c.watches) > 0 && c.watches[len(c.watches)-1].to.IsZero() }

func (c *cell) follow(at time.Time) {
	if !c.followed() {
		c.watches = latest(append(c.watches, watch{from: at}), maxWatches)
	}
}

func (c *cell) leave(at time.Time) {
	if c.followed() {
		c.watches[len(c.watches)-1].to = at
	}
}

// watched reports whether the cell was followed at some time from one moment
// to another. Of a site that is not alive, nothing is known past its last event.
func (c *cell) watched(from, to time.Time, alive bool) bool {
	return slices.ContainsFunc(c.watches, func(w watch) bool {
		if w.to.IsZero() && !alive {
			w.to = c.site.last
		}
		return !w.from.After(to) && (w.to.IsZero() || !w.to.Before(from))
	})
}

func (c *cell) plmns() []string {
	if c.sib1 == nil {
		return nil
	}
	return c.sib1.PLMNs
}
