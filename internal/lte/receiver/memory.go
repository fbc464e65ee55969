package receiver

import (
	"math"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/warning"
)

const (
	// maxRecords is the most cells remembered, followed or not.
	maxRecords = 256
	// sameCarrierHz is under the spacing of any two carriers, and over any crystal's error.
	sameCarrierHz = 300e3
)

// Memory keeps each cell's warning state while the cell is lost, and from one
// Receiver to the next, so that no warning is reported twice. Its zero value is ready.
type Memory struct {
	records  []*record // least recently found first
	carriers []carrier
	emit     func(event.Event)
}

// A carrier is where one was first measured, and the frequency given for it in events.
type carrier struct{ measuredHz, nominalHz float64 }

// A record is one cell's warning layer and the events that it has yet to pass on.
type record struct {
	header   event.Header
	layer    *warning.Cell
	events   []event.Event
	t        float64 // the latest given to layer
	followed bool
}

// find returns the record of a cell, new if need be.
func (m *Memory) find(pci int, c carrier, position *event.Point) *record {
	number := slices.IndexFunc(m.carriers, func(d carrier) bool { return sameCarrier(c.measuredHz, d.measuredHz) })
	if number < 0 {
		number, m.carriers = len(m.carriers), append(m.carriers, c)
	}
	var r *record
	if i := slices.IndexFunc(m.records, func(r *record) bool { return *r.header.PCI == pci && r.header.Carrier == number }); i >= 0 {
		r = m.records[i]
		m.records = slices.Delete(m.records, i, i+1)
	} else {
		m.makeRoom()
		r = &record{header: event.Header{PCI: &pci, Carrier: number, FreqHz: m.carriers[number].nominalHz}}
		r.layer = warning.NewCell(warning.Options{Position: position}, r.add)
	}
	r.followed = true
	m.records = append(m.records, r)
	return r
}

func sameCarrier(a, b float64) bool { return math.Abs(a-b) < sameCarrierHz }

func (m *Memory) makeRoom() {
	if len(m.records) < maxRecords {
		return
	}
	i := slices.IndexFunc(m.records, func(r *record) bool { return !r.followed })
	m.close(m.records[i], 0)
	m.records = slices.Delete(m.records, i, i+1)
}

// Close ends every cell's audit, at time t.
func (m *Memory) Close(t float64) {
	for _, r := range m.records {
		m.close(r, t)
	}
	m.records = nil
}

func (m *Memory) close(r *record, t float64) {
	r.layer.Close(r.at(t))
	for _, e := range r.drain(nil) {
		m.emit(e)
	}
}

// at returns t, or the latest time so far where going back for a cell's timing made t earlier.
func (r *record) at(t float64) float64 {
	r.t = max(r.t, t)
	return r.t
}

// add stamps an event with the cell's identity, and queues it.
func (r *record) add(e event.Event) {
	h := e.Head()
	h.PCI, h.Carrier, h.FreqHz = r.header.PCI, r.header.Carrier, r.header.FreqHz
	r.events = append(r.events, e)
}

func (r *record) drain(dst []event.Event) []event.Event {
	dst = append(dst, r.events...)
	clear(r.events)
	r.events = r.events[:0]
	return dst
}

// release notes that the cell is no longer followed.
func (r *record) release() { r.followed = false }
