package receiver

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/broadcast"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/search"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/track"
	"github.com/lte-warnmon/lte-warnmon/internal/warning"
)

// An identity tells the cells of one input apart. A mirrored copy, which a radio makes if its I and Q are out of balance, has the same.
type identity struct {
	pci      int
	offsetHz float64
}

func (a identity) is(b identity) bool {
	return a.pci == b.pci && band.SameCarrier(a.offsetHz, b.offsetHz)
}

// confirm reads the PBCH of a find, and follows its cell or brings that back in step. It reports whether it is a cell.
func (r *Receiver) confirm(find search.Find) bool {
	id := identity{find.PCI, find.Timing.OffsetHz}
	var f *follower
	if i := slices.IndexFunc(r.cells, func(f *follower) bool { return id.is(f.identity()) }); i >= 0 {
		f = r.cells[i]
	}
	inStep := f != nil && !f.astray
	unwanted := r.opt.PCI != nil && *r.opt.PCI != id.pci
	if inStep && f.tracker.Mirrored == find.Timing.Mirrored || unwanted && !r.hasRoomFor(id.pci) || slices.ContainsFunc(r.shed, id.is) {
		return true
	}
	t, ok := track.Acquire(find, r.in.Ring.Start(), r.in.Info.Freq)
	switch {
	case unwanted && ok:
		r.others = append(r.others, id.pci)
	case unwanted:
	case !ok:
		r.noteUnconfirmed(id)
	case inStep && t.SNR() < 2*f.SNR():
	case f != nil && !inStep && t.Mirrored == f.tracker.Mirrored && sameLayout(t.Cell, f.tracker.Cell):
		f.restart(t)
	default:
		if f != nil {
			r.drop(f, "signal")
		}
		r.adopt(t)
	}
	return ok
}

// sameLayout reports whether two cells have their broadcasts in the same places.
func sameLayout(a, b nr.Cell) bool {
	a.MIB.Barred, a.MIB.ReselectionBarred, a.MIB.Spare = b.MIB.Barred, b.MIB.ReselectionBarred, b.MIB.Spare
	return a == b
}

// adopt follows a new cell from the oldest sample that holds it.
func (r *Receiver) adopt(t *track.Tracker) {
	from := t.Rewind(r.in.Ring.Start())
	t.Snap(r.in.Info.Freq)
	place := r.place(t)
	if below, above := reach(t); !r.in.Admits(t.Cell.PCI, place, below, above) || !r.makeRoom(t.SNR()) {
		return
	}
	record := r.in.Memory.Find(t.Cell.PCI, place, warning.Options{Position: r.opt.Position})
	f := &follower{in: r.in, record: record, reader: broadcast.NewReader(record.Layer), showBlocks: r.opt.Blocks, tracker: t, scouting: true}
	f.deliver, f.runAndReport = f.receive, func() { f.run(); r.running.Done() }
	r.cells = append(r.cells, f)
	if record.T() > r.in.StartT {
		from = max(from, t.Time(r.in.Position(record.T()))) // a cell that comes back is not read twice
	}
	f.layOut()
	f.start(from)
	f.announce()
	f.run()
}

// place names an SSB's frequency: its point of the synchronisation raster, or else the nearest channel.
func (r *Receiver) place(t *track.Tracker) rat.Carrier {
	c := rat.Carrier{RAT: event.NR, MeasuredHz: r.in.Info.Freq + t.OffsetHz}
	if r.in.Info.Freq != 0 {
		channel, _ := band.NRFreq(band.NRARFCN(c.MeasuredHz)) // 0 outside NR's bands
		c.NominalHz = cmp.Or(t.RasterHz, channel, math.Round(c.MeasuredHz/1e3)*1e3)
	}
	return c
}

// reach returns how far the SSB and CORESET 0 go below and above the SSB's centre.
func reach(t *track.Tracker) (belowHz, aboveHz float64) {
	belowHz = nr.SSBSubcarriers / 2 * t.Cell.SSB.Hz()
	region, ok := t.Cell.Region(t.Rules)
	if !ok {
		return belowHz, belowHz
	}
	return max(belowHz, -region.LowHz), max(belowHz, region.LowHz+float64(region.RBs*nr.RBSubcarriers)*t.Cell.MIB.Common.Hz())
}

// announce reports the cell, and what stands in the way of its warnings.
func (f *follower) announce() {
	t, at := f.tracker, f.moment(f.next)
	cell := &event.Cell{
		Header: event.Header{T: at.T}, SFN: at.SFN, SNRdB: rat.Decibels(t.SNR()), Mirrored: t.Mirrored, OffsetHz: float64(int(math.Round(t.OffsetHz))),
		SCSkHz: int(t.Cell.SSB.Hz() / 1e3), SSBIndex: new(t.Beam), NoSIB1: !t.Cell.MIB.HasSIB1(),
	}
	low, high := t.OffsetHz-f.record.BelowHz, t.OffsetHz+f.record.AboveHz
	if f.share < 1 && !cell.NoSIB1 {
		cell.NeedsRate = rat.RateFor(2 * max(-low, high))
	}
	f.record.Add(cell)

	advice := &event.Advice{Header: cell.Header}
	switch {
	case cell.NoSIB1:
		advice.Topic, advice.Detail = "no-sib1", fmt.Sprintf(
			"5G cell %d sends no SIB1 with this SSB, as in a non-standalone network, so it cannot warn. Phones there get their warnings over LTE.", t.Cell.PCI)
	case f.share < 1:
		outcome := "its warnings cannot be read"
		if f.Readable() {
			outcome = "warnings may be missed"
		}
		advice.Topic, advice.Detail = "narrow", fmt.Sprintf(
			"The broadcasts of 5G cell %d are %.3g MHz wide and the input holds %.0f%% of them, so %s. A sample rate of %g Msps would cover them",
			t.Cell.PCI, (high-low)/1e6, math.Floor(100*f.share), outcome, cell.NeedsRate/1e6)
		if least := rat.RateFor(high - low); least < cell.NeedsRate {
			advice.Detail += fmt.Sprintf(", or %g Msps with the centre moved by %+.2f MHz", least/1e6, (low+high)/2e6)
		}
		advice.Detail += "."
	default:
		return
	}
	f.record.Add(advice)
}

// makeRoom reports whether a new cell may be followed, at the cost of one half as strong if need be.
func (r *Receiver) makeRoom(snr float64) bool {
	if len(r.cells) >= rat.MaxCells && !r.advisedCrowding {
		r.advisedCrowding = true
		r.in.Advise("cells", fmt.Sprintf("More than %d 5G cells are on the air; the weakest are not followed. Choose one with --pci.", rat.MaxCells))
	}
	if len(r.cells) >= rat.MaxCells && snr >= 2*rat.Weakest(r.cells).SNR() {
		r.drop(rat.Weakest(r.cells), "shed")
	}
	return len(r.cells) < rat.MaxCells
}
