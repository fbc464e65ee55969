package monitor

import (
	"context"
	"slices"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/internal/input/pilot"
	"github.com/lte-warnmon/lte-warnmon/internal/input/stream"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// Scan goes once through the bands or channels of a Device. It gives emit an
// *event.ScannedCell for each cell on the air, and any *event.Advice. After each
// window it gives progress, which may be nil, the share that is done. If ctx
// ends, so does the scan, without an error.
func Scan(ctx context.Context, opt Options, in Input, emit func(event.Event), progress func(share float64)) error {
	if err := opt.check(); err != nil {
		return err
	}
	if in.Device == "" || in.Source != nil {
		return &sdr.SpecError{Reason: "a scan needs a Device"}
	}
	if progress == nil {
		progress = func(float64) {}
	}
	return pilot.Scan(ctx, in.open, in.settings(), opt.receiver(), pilot.Listener{
		Found: func(s pilot.Sighting) {
			if s.SIB1 == nil || stream.Wanted(opt.PLMNs, s.SIB1.PLMNs) {
				emit(scanned(s, in.Bands))
			}
		},
		Advise:   func(a *event.Advice) { emit(a) },
		Progress: progress,
	})
}

func scanned(s pilot.Sighting, bands []int) *event.ScannedCell {
	c := &event.ScannedCell{Cell: *s.Cell}
	c.FreqHz, c.Carrier, c.Time = s.Freq, 0, time.Now().UTC().Round(time.Millisecond)
	firstWarningSIB := 10
	if c.RAT == event.NR {
		firstWarningSIB = 6
	}
	if s.SIB1 != nil {
		if c.Band, c.PLMNs, c.CellID = s.SIB1.Band, s.SIB1.PLMNs, &s.SIB1.CellID; !s.SIB1.NoTAC {
			c.TAC = &s.SIB1.TAC
		}
		c.WarningSIBs = slices.DeleteFunc(append([]int{}, s.SIB1.SIBs...), func(sib int) bool { return sib < firstWarningSIB || sib > firstWarningSIB+2 })
	}
	if s.Access != nil {
		c.PublicReceivesWarnings = &s.Access.PublicReceivesWarnings
	}
	if c.NoSIB1 {
		c.PublicReceivesWarnings, c.WarningSIBs = new(false), []int{}
	}
	// Bands overlap: the cell's own word comes first.
	if c.RAT == event.NR {
		if b, ok := band.NRAt(s.Freq); ok {
			if c.NRARFCN = new(band.NRARFCN(s.Freq)); c.Band == 0 {
				c.Band = b.Number
			}
		}
		if (band.ID{NR: true, Number: c.Band}).TDD() {
			c.Duplex = "tdd"
		} else if c.Band != 0 {
			c.Duplex = "fdd"
		}
		return c
	}
	c.BandwidthHz = lte.ChannelHz(c.PRB)
	if b, ok := band.At(s.Freq, append([]int{c.Band}, bands...)...); ok {
		earfcn, _ := b.EARFCN(s.Freq)
		c.Band, c.EARFCN = b.Number, &earfcn
	}
	return c
}
