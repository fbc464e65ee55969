package receiver

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/mac"
	"github.com/lte-warnmon/lte-warnmon/pbch"
	"github.com/lte-warnmon/lte-warnmon/phy"
)

// readableShare is how much of a cell's width the input must hold for its
// blocks to be tried. The code makes up for the rest.
const readableShare = 0.75

// adopt follows a candidate whose MIB is confirmed, or brings the cell that it already is back in step.
func (r *Receiver) adopt(c *candidate, mib pbch.MIB) {
	tracked, share := mib.Cell, r.visibleShare(mib.Cell, c.tracker.OffsetHz())
	if share < readableShare {
		tracked.PRB = lte.CentralRBs
	}
	n := firstNumber + 10*mib.SFN
	t := c.tracker.Widen(tracked, n-c.next)

	f := r.followerOf(c.find)
	if f != nil && f.cell != mib.Cell {
		r.drop(f, "signal")
		f = nil
	}
	if f != nil {
		if !f.inStep() {
			f.track(t, mib, r.rewind(t, r.train(t, n), f.goodUntil))
		}
		return
	}

	if n = r.train(t, n); r.isImage(t, mib.Cell, n) {
		r.finder.reject(c.find)
		return
	}
	// A faint cell found just now may not have been measured at its full width yet.
	snr := cmp.Or(t.SNR(), c.tracker.SNR())
	if !r.makeRoom(snr) {
		return
	}
	cell := &event.Cell{
		Duplex: "fdd", CP: "normal", Ports: mib.Cell.Ports, PRB: mib.Cell.PRB,
		SNRdB: decibels(snr), Mirrored: t.Mirrored(), OffsetHz: float64(int(math.Round(t.OffsetHz()))),
	}
	if mib.Cell.TDD {
		cell.Duplex = "tdd"
	}
	if mib.Cell.ExtendedCP {
		cell.CP = "extended"
	}
	f = &follower{receiver: r, cell: mib.Cell, record: r.memory.find(mib.Cell.PCI, r.carrier(t), r.opt.Position)}
	if share >= readableShare {
		f.mac = mac.NewEntity(mib.Cell)
	}
	f.runAndReport = func() { f.run(); r.running.Done() }
	f.deliver = f.receive
	// A cell that comes back is not read again where it was read before.
	floor := int64((f.record.t - r.opt.StartT) * r.info.Rate)
	if floor <= 0 {
		floor = math.MinInt64
	}
	f.track(t, mib, r.rewind(t, n, floor))
	r.cells = append(r.cells, f)

	at := f.moment(f.next)
	cell.T, cell.SFN = at.T, at.SFN
	f.record.add(cell)
	if share < 1 {
		r.adviseRate(f, cell, share)
	}
}

// visibleShare returns how much of a cell at this offset lies in the sampled band.
func (r *Receiver) visibleShare(cell lte.Cell, offsetHz float64) float64 {
	half, edge := cell.WidthHz()/2, r.info.Rate/2
	if math.Abs(offsetHz)+half <= edge {
		return 1
	}
	return (min(offsetHz+half, edge) - max(offsetHz-half, -edge)) / cell.WidthHz()
}

// carrier places t's carrier on the raster. One crystal usually drives both
// tuner and converter, so the sample clock's error tells the tuner's.
func (r *Receiver) carrier(t *phy.Tracker) carrier {
	c := carrier{measuredHz: r.info.Freq + t.OffsetHz()}
	if r.info.Freq == 0 {
		return c
	}
	snap := func(hz float64) float64 { return math.Round(hz/band.Raster) * band.Raster }
	c.nominalHz = snap(c.measuredHz)
	corrected := c.measuredHz * (1 + t.ClockError())
	if math.Abs(t.OffsetHz()) > band.Raster/4 && math.Abs(corrected-snap(corrected)) < band.Raster/4 {
		c.nominalHz = snap(corrected)
	}
	return c
}

// makeRoom reports whether a new cell may be followed, at the cost of a much weaker one if need be.
func (r *Receiver) makeRoom(snr float64) bool {
	if len(r.cells) < MaxCells {
		return true
	}
	if !r.advisedCrowding {
		r.advisedCrowding = true
		r.advise("cells", fmt.Sprintf("More than %d cells are on the air; the weakest are not followed. Choose one with --pci.", MaxCells))
	}
	weakest := r.weakest()
	if snr < 2*weakest.tracker.SNR() {
		return false
	}
	r.drop(weakest, "shed")
	return true
}

// weakest returns the cell that is least worth following: one that cannot be read, or else the faintest.
func (r *Receiver) weakest() *follower {
	worth := func(f *follower) float64 {
		if f.mac == nil {
			return -1
		}
		return f.tracker.SNR()
	}
	weakest := r.cells[0]
	for _, f := range r.cells {
		if worth(f) <= worth(weakest) {
			weakest = f
		}
	}
	return weakest
}

// Shed stops following the weakest cell, until Unshed. It never sheds the last.
func (r *Receiver) Shed() bool {
	if len(r.cells) < 2 {
		return false
	}
	f := r.weakest()
	r.finder.shed = append(r.finder.shed, f.sighting())
	r.drop(f, "shed")
	r.flush()
	return true
}

// Unshed lets the search pick shed cells up again.
func (r *Receiver) Unshed() { r.finder.shed, r.finder.refusals, r.finder.nextPass = nil, nil, r.ticks }

func (r *Receiver) dropLost() {
	for i := len(r.cells) - 1; i >= 0; i-- {
		if f := r.cells[i]; f.lost() {
			r.drop(f, "signal")
		}
	}
}

func (r *Receiver) drop(f *follower, reason string) {
	f.record.layer.Gap(f.record.t)
	lost := &event.CellLost{Reason: reason}
	lost.T = max(f.record.t, r.seconds(f.tracker.Start(f.next)))
	f.record.add(lost)
	f.record.release()
	r.collect(f)
	r.cells = slices.DeleteFunc(r.cells, func(g *follower) bool { return g == f })
}
