package receiver

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/acquire"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/track"
)

const (
	// exactHz is more than the error of a frequency that we measure, and less than that of most radios.
	exactHz = 200
	// foldedRatio, 3 dB, is how much more of a cell must show beyond one edge of the band than inside the other.
	foldedRatio = 2
	// foldedBeyond this share of the way to the band's edge, a radio's filter may let a carrier fold over.
	foldedBeyond = 0.75
)

// isFolded reports whether a cell at one edge of the band really lies past the other. The
// samples are the same, but the radio's filter has then left more of the cell's far side.
func (r *Receiver) isFolded(c acquire.Found) bool {
	cell, rate := lte.Cell(c.MIB.Cell), r.in.Info.Rate
	if hz := c.Tracker.OffsetHz(); math.Abs(hz) < foldedBeyond*rate/2 || r.visibleShare(cell, hz) == 1 {
		return false
	}
	for cell.WidthHz() > rate {
		cell.PRB-- // its middle has the same pilots
	}
	inside, past := c.Tracker.Widen(cell, 0), c.Tracker.Widen(cell, 0)
	past.Fold()
	inside.Train(c.Subframe)
	past.Train(c.Subframe)
	return past.Power() > foldedRatio*inside.Power()
}

// isImage reports whether a new cell, which t has tracked to subframe n, is only a copy
// that the equipment made of one that is followed. If it is the other way round, it drops that one.
func (r *Receiver) isImage(t *track.Tracker, cell lte.Cell, n int) bool {
	for _, f := range r.cells {
		switch {
		case f.Config.PCI != cell.PCI:
		case f.Tracker.Mirrored() != t.Mirrored() && band.SameCarrier(f.Tracker.OffsetHz(), t.OffsetHz()):
			// Where I and Q are out of balance, a faint copy lies mirrored about the centre.
			if t.SNR() <= f.Tracker.SNR() {
				return true
			}
			r.drop(f, "signal")
			return false
		case f.Config == cell && r.recursAt(f, t.OffsetHz()) && r.inTime(f, t, n):
			return true
		}
	}
	return false
}

// recursAt reports whether f would also lie at hz if its samples had been
// repeated to raise their rate, as in srsENB's virtual radio.
func (r *Receiver) recursAt(f *follower, hz float64) bool {
	multiple := func(hz, step float64) bool { return math.Abs(math.Remainder(hz, step)) < exactHz }
	for own := rat.MinRate; own < r.in.Info.Rate && math.Abs(f.Tracker.OffsetHz()) < exactHz; own += rat.MinRate {
		if own > f.Config.WidthHz() && multiple(r.in.Info.Rate, own) && multiple(hz, own) {
			return true
		}
	}
	return false
}

// inTime reports whether f begins subframe n within a prefix of when t does.
func (r *Receiver) inTime(f *follower, t *track.Tracker, n int) bool {
	m := f.Tracker.Nearest(t.Start(n))
	apart := math.Abs(float64(f.Tracker.Start(m) - t.Start(n)))
	return (m-n)%lte.SubframesPerCycle == 0 && apart < f.Config.Prefix()*r.in.Info.Rate/1000
}
