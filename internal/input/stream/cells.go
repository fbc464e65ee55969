package stream

import (
	"slices"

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
