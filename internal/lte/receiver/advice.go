package receiver

import (
	"fmt"
	"math"

	"github.com/lte-warnmon/lte-warnmon/event"
)

// clippingShare is the share of samples at full scale from which clipping is worth a word.
const clippingShare = 0.02

// usualRates are those that radios and recording programs offer for LTE.
var usualRates = []float64{1.92e6, 3.84e6, 7.68e6, 11.52e6, 15.36e6, 19.2e6, 23.04e6, 30.72e6, 46.08e6, MaxRate}

func (r *Receiver) advise(topic, detail string) {
	advice := &event.Advice{Topic: topic, Detail: detail}
	advice.T = r.seconds(r.ring.End())
	r.events = append(r.events, advice)
}

func (r *Receiver) checkClipping() {
	if share := r.ring.Clipped(); share > clippingShare && r.ticks >= 4 && !r.advisedClipping {
		r.advisedClipping = true
		r.advise("clipping", fmt.Sprintf("%.0f%% of the samples clip: the radio's gain is too high.", 100*share))
	}
}

// adviseRate says that the input is narrower than a cell, and what would do.
func (r *Receiver) adviseRate(f *follower, cell *event.Cell, share float64) {
	for _, cell.NeedsRate = range usualRates {
		if cell.NeedsRate >= f.cell.WidthHz()+2*math.Abs(cell.OffsetHz) {
			break
		}
	}
	outcome := "its warnings cannot be read"
	if f.mac != nil {
		outcome = "warnings may be missed"
	}
	advice := &event.Advice{Topic: "narrow", Detail: fmt.Sprintf(
		"Cell %d is %.3g MHz wide (%d blocks) and the input holds %.0f%% of it, so %s. A sample rate of %g Msps would cover it.",
		f.cell.PCI, f.cell.WidthHz()/1e6, f.cell.PRB, math.Floor(100*share), outcome, cell.NeedsRate/1e6)}
	advice.T = cell.T
	f.record.add(advice)
}
