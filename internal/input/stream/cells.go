package stream

import (
	"slices"
	"strings"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
)

// Stats is a Decoder's state.
type Stats struct {
	LevelDBFS, Clipped float64
	// Blocks and BlocksFailed count over all that shared its Memory.
	Blocks, BlocksFailed int
	Cells                []event.CellSignal
}

// Stats returns the current state.
func (d *Decoder) Stats() Stats {
	s := Stats{LevelDBFS: d.in.Ring.LevelDBFS(), Clipped: d.in.Ring.Clipped(), Cells: []event.CellSignal{}}
	s.Blocks, s.BlocksFailed = d.in.Memory.Blocks()
	for _, c := range d.Cells() {
		h := c.Record().Header
		s.Cells = append(s.Cells, event.CellSignal{RAT: h.RAT, PCI: *h.PCI, Carrier: h.Carrier, FreqHz: h.FreqHz, SNRdB: rat.Decibels(c.SNR())})
	}
	return s
}

// Cells returns the cells that are followed. The list lasts until the Decoder is next used.
func (d *Decoder) Cells() []rat.Cell {
	d.cells = d.cells[:0]
	for _, r := range d.receivers {
		d.cells = r.Cells(d.cells)
	}
	return d.cells
}

func (d *Decoder) noteTaken() {
	d.in.Taken = d.in.Taken[:0]
	for _, c := range d.Cells() {
		r := c.Record()
		d.in.Taken = append(d.in.Taken, rat.Span{LowHz: r.SampledHz - r.BelowHz, HighHz: r.SampledHz + r.AboveHz, RAT: r.Header.RAT})
	}
}

// Shed stops following the weakest cell, until Unshed. It never sheds the last.
func (d *Decoder) Shed() bool {
	cells := d.Cells()
	if len(cells) < 2 {
		return false
	}
	weakest := rat.Weakest(cells)
	for _, r := range d.receivers {
		if slices.Contains(r.Cells(nil), weakest) {
			r.Shed(weakest)
		}
	}
	d.flush()
	return true
}

// Unshed lets the search pick shed cells up again.
func (d *Decoder) Unshed() {
	for _, r := range d.receivers {
		r.Unshed()
	}
}

// Stats returns the level of the tuning in hand, and the cells of all.
func (s *Stream) Stats() Stats {
	stats := Stats{Cells: []event.CellSignal{}}
	if s.rx != nil {
		stats = s.rx.Stats()
	}
	for _, stop := range s.stops {
		if stop.decoder != s.rx {
			stats.Cells = append(stats.Cells, stop.decoder.Stats().Cells...)
		}
	}
	stats.Blocks, stats.BlocksFailed = s.memory.Blocks()
	return stats
}

// Cells returns the cells of the tuning in hand. The list lasts until the Stream is next used.
func (s *Stream) Cells() []rat.Cell {
	if s.rx == nil {
		return nil
	}
	return s.rx.Cells()
}

// Name is rat.Memory.Name, for an event that came from samples decoded elsewhere.
func (s *Stream) Name(h *event.Header) (watched bool) { return s.memory.Name(h) }

// explain reports what the receivers saw of an input in which they found no cell.
func (d *Decoder) explain() {
	var seen []string
	for _, r := range d.receivers {
		if w, ok := r.(rat.Witness); ok {
			seen = append(seen, w.Seen())
		}
	}
	// What is noise to one technology may be another's cell.
	if seen = slices.DeleteFunc(seen, func(s string) bool { return s == "" }); len(seen) > 1 {
		seen = slices.DeleteFunc(seen, func(s string) bool { return s == rat.OnlyNoise })
	}
	if detail := strings.Join(seen, " "); detail != "" {
		d.in.Advise("no-cell", detail)
	}
}
