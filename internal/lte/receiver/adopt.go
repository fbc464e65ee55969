package receiver

import (
	"cmp"
	"fmt"
	"math"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/acquire"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/broadcast"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/track"
	"github.com/lte-warnmon/lte-warnmon/internal/warning"
	"github.com/lte-warnmon/lte-warnmon/mac"
)

const (
	// readableShare is how much of a cell's width the input must hold for its
	// blocks to be tried. The code makes up for the rest.
	readableShare = 0.75
	// oustingRatio, 3 dB, keeps two cells from taking the last place in turns.
	oustingRatio = 2
	// rasterSlack is how near the raster a frequency must lie to be taken for a point of it: half way to doubt.
	rasterSlack = band.Raster / 4
)

// adopt follows a candidate whose MIB is confirmed, or brings the cell that it already is back in step.
// It reports false if the candidate is no cell.
func (r *Receiver) adopt(c acquire.Found) bool {
	mib, config := c.MIB, lte.Cell(c.MIB.Cell)
	tracked, share := config, r.visibleShare(config, c.Tracker.OffsetHz())
	if share < readableShare {
		tracked.PRB = lte.CentralRBs
	}
	n := acquire.FirstNumber + 10*mib.SFN
	t := c.Tracker.Widen(tracked, n-c.Subframe)

	f := r.followerOf(c.Known)
	if f != nil && f.Config != config {
		r.drop(f, "signal")
		f = nil
	}
	if f != nil {
		if f.Astray {
			t.Use(&f.input)
			f.start(t, mib, t.Rewind(t.Train(n), f.goodUntil))
			f.catchUp()
		}
		return true
	}

	if n = t.Train(n); r.isImage(t, config, n) || r.isFolded(c) {
		return false
	}
	if !r.in.Admits(config.PCI, r.place(t), config.WidthHz()/2, config.WidthHz()/2) {
		return false
	}
	// A faint cell found just now may not have been measured at its full width yet.
	snr := cmp.Or(t.SNR(), c.Tracker.SNR())
	if !r.makeRoom(snr) {
		return true
	}
	cell := &event.Cell{
		Duplex: "fdd", CP: "normal", Ports: config.Ports, PRB: config.PRB,
		SNRdB: rat.Decibels(snr), Mirrored: t.Mirrored(), OffsetHz: float64(int(math.Round(t.OffsetHz()))),
	}
	if config.TDD {
		cell.Duplex = "tdd"
	}
	if config.ExtendedCP {
		cell.CP = "extended"
	}
	record := r.in.Memory.Find(config.PCI, r.place(t), warning.Options{Position: r.opt.Position})
	record.BelowHz, record.AboveHz = config.WidthHz()/2, config.WidthHz()/2
	f = &follower{Cell: acquire.Cell{Config: config}, in: r.in, record: record, reader: broadcast.NewReader(record.Layer), showBlocks: r.opt.Blocks, scouting: config.TDD}
	if share >= readableShare {
		f.mac = mac.NewEntity(mib.Cell)
	}
	f.Tracker, f.input.Input = t, r.in.Ring
	t.Use(&f.input)
	r.join(f)
	f.deliver = f.receive
	// A cell that comes back is not read again where it was read before.
	floor := r.in.Position(f.record.T())
	if floor <= 0 {
		floor = math.MinInt64
	}
	f.start(t, mib, t.Rewind(n, floor))
	r.cells = append(r.cells, f)
	r.finder.Follow(&f.Cell)

	at := f.moment(f.next)
	cell.T, cell.SFN = at.T, at.SFN
	f.record.Add(cell)
	if share < 1 {
		f.adviseRate(cell, share)
	}
	f.catchUp()
	return true
}

// adviseRate says that the input is narrower than the cell, and what would do.
func (f *follower) adviseRate(cell *event.Cell, share float64) {
	cell.NeedsRate = rat.RateFor(f.Config.WidthHz() + 2*math.Abs(cell.OffsetHz))
	outcome := "its warnings cannot be read"
	if f.Readable() {
		outcome = "warnings may be missed"
	}
	f.record.Add(&event.Advice{Header: event.Header{T: cell.T}, Topic: "narrow", Detail: fmt.Sprintf(
		"Cell %d is %.3g MHz wide (%d blocks) and the input holds %.0f%% of it, so %s. A sample rate of %g Msps would cover it.",
		f.Config.PCI, f.Config.WidthHz()/1e6, f.Config.PRB, math.Floor(100*share), outcome, cell.NeedsRate/1e6)})
}

// visibleShare returns how much of a cell at this offset lies in the sampled band.
func (r *Receiver) visibleShare(cell lte.Cell, offsetHz float64) float64 {
	half, edge := cell.WidthHz()/2, r.in.Info.Rate/2
	if math.Abs(offsetHz)+half <= edge {
		return 1
	}
	return (min(offsetHz+half, edge) - max(offsetHz-half, -edge)) / cell.WidthHz()
}

// place puts t's carrier on the raster. One crystal usually drives both
// tuner and converter, so the sample clock's error tells the tuner's.
func (r *Receiver) place(t *track.Tracker) rat.Carrier {
	c := rat.Carrier{MeasuredHz: r.in.Info.Freq + t.OffsetHz()}
	if r.in.Info.Freq == 0 {
		return c
	}
	snap := func(hz float64) float64 { return math.Round(hz/band.Raster) * band.Raster }
	c.NominalHz = snap(c.MeasuredHz)
	corrected := c.MeasuredHz * (1 + t.ClockError())
	// A centre that is off the raster may have been shifted for the crystal, and then says nothing of the carrier.
	doubtful := math.Abs(t.OffsetHz()) > rasterSlack || math.Remainder(r.in.Info.Freq, band.Raster) != 0
	if doubtful && math.Abs(corrected-snap(corrected)) < rasterSlack {
		c.NominalHz = snap(corrected)
	}
	return c
}

// makeRoom reports whether a new cell may be followed, at the cost of a much weaker one if need be.
func (r *Receiver) makeRoom(snr float64) bool {
	if len(r.cells) < rat.MaxCells {
		return true
	}
	if !r.advisedCrowding {
		r.advisedCrowding = true
		r.in.Advise("cells", fmt.Sprintf("More than %d cells are on the air; the weakest are not followed. Choose one with --pci.", rat.MaxCells))
	}
	weakest := rat.Weakest(r.cells)
	if snr < oustingRatio*weakest.SNR() {
		return false
	}
	r.drop(weakest, "shed")
	return true
}
