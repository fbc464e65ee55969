package rat

import (
	"slices"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/internal/warning"
)

// maxRecords is the most cells remembered, unless more than that are followed.
const maxRecords = 256

// Memory keeps each cell's warning state while the cell is lost, and from one
// tuning to the next, so that no warning is reported twice. Its zero value is ready.
type Memory struct {
	records  []*Record // least recently found first
	carriers []Carrier
	pending  []event.Event // of no record

	blocks, failed int // of the records that are forgotten
}

// A Carrier is where one was measured, and the frequency to give for it in events.
type Carrier struct {
	RAT string
	// MeasuredHz is from the input's centre where that is unknown, and NominalHz then 0.
	MeasuredHz, NominalHz float64
}

// Find returns the record of a cell that is about to be followed, new if need be.
func (m *Memory) Find(pci int, c Carrier, opt warning.Options) *Record {
	number := m.number(c)
	var r *Record
	if i := m.index(pci, number); i >= 0 {
		r = m.records[i]
		m.records = slices.Delete(m.records, i, i+1)
	} else {
		m.makeRoom()
		r = &Record{Header: event.Header{RAT: c.RAT, PCI: &pci, Carrier: number, FreqHz: m.carriers[number].NominalHz}}
		r.Layer = warning.NewCell(opt, r.Add)
	}
	r.followed = true
	m.records = append(m.records, r)
	return r
}

func (m *Memory) makeRoom() {
	if i := slices.IndexFunc(m.records, func(r *Record) bool { return !r.followed }); i >= 0 && len(m.records) >= maxRecords {
		m.forget(m.records[i], 0)
		m.records = slices.Delete(m.records, i, i+1)
	}
}

// Close ends every cell's audit, at time t. Drain then gives the last events.
func (m *Memory) Close(t float64) {
	for _, r := range m.records {
		m.forget(r, t)
	}
	m.records = nil
}

func (m *Memory) forget(r *Record, t float64) {
	r.Layer.Close(r.At(t))
	m.pending = append(m.pending, r.events...)
	m.blocks, m.failed = m.blocks+r.Blocks, m.failed+r.Failed
}

// Drain appends the waiting events to dst, cell by cell in the order found.
func (m *Memory) Drain(dst []event.Event) []event.Event {
	dst = move(dst, &m.pending)
	for _, r := range m.records {
		dst = move(dst, &r.events)
	}
	return dst
}

func move(dst []event.Event, src *[]event.Event) []event.Event {
	dst = append(dst, *src...)
	clear(*src)
	*src = (*src)[:0]
	return dst
}

// Blocks returns how many blocks of all cells have decoded, and how many have failed.
func (m *Memory) Blocks() (decoded, failed int) {
	decoded, failed = m.blocks, m.failed
	for _, r := range m.records {
		decoded, failed = decoded+r.Blocks, failed+r.Failed
	}
	return decoded, failed
}

// LoseReleased reports the loss, at t, of each released cell that was last read before a time.
func (m *Memory) LoseReleased(before, t float64, reason string) {
	for _, r := range m.records {
		if r.announced && !r.followed && r.t < before {
			r.Lose(t, reason)
		}
	}
}

// Name gives h, which another Memory made, the number and frequency that its
// carrier has here. It reports whether its cell is on record as being watched.
func (m *Memory) Name(h *event.Header) (watched bool) {
	h.Carrier = m.number(Carrier{h.RAT, h.FreqHz, h.FreqHz})
	h.FreqHz = m.carriers[h.Carrier].NominalHz
	i := m.index(*h.PCI, h.Carrier)
	return i >= 0 && m.records[i].announced
}

func (m *Memory) number(c Carrier) int {
	number := slices.IndexFunc(m.carriers, func(d Carrier) bool { return c.RAT == d.RAT && band.SameCarrier(c.MeasuredHz, d.MeasuredHz) })
	if number < 0 {
		number, m.carriers = len(m.carriers), append(m.carriers, c)
	}
	return number
}

func (m *Memory) index(pci, carrier int) int {
	return slices.IndexFunc(m.records, func(r *Record) bool { return *r.Header.PCI == pci && r.Header.Carrier == carrier })
}

// Empty reports whether no cell has been found.
func (m *Memory) Empty() bool { return len(m.records) == 0 }
