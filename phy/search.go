package phy

import (
	"fmt"
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/cellsearch"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/track"
)

const (
	// searchHalfFrames, 40 ms, find a cell down to about where its MIB can be read.
	searchHalfFrames = 8
	// searchSpreadHz covers a crystal that is 35 ppm out at 2.7 GHz.
	searchSpreadHz      = 100e3
	halfFramesPerSecond = 200
)

// Search looks for synchronisation signals in the first 40 ms of s, within 100 kHz
// of a frequency that is counted from the centre. It returns a Tracker for each
// cell, strongest first. Noise gives one now and then: only a MIB confirms a cell.
// The sample rate must be from 1.92 to 61.44 Msps.
func Search(s Samples, offsetHz float64) ([]*Tracker, error) {
	if err := checkRate(s.Rate()); err != nil {
		return nil, err
	}
	if !(math.Abs(offsetHz) < s.Rate()/2) {
		return nil, fmt.Errorf("%g Hz from the centre is outside the sampled band", offsetHz)
	}
	halfFrames := int(math.Ceil(float64(s.End()-s.Start()) / s.Rate() * halfFramesPerSecond))
	if halfFrames <= 0 {
		return nil, nil
	}
	var trackers []*Tracker
	for _, find := range cellsearch.NewSearcher(s.Rate()).Search(cellsearch.Request{
		Samples: s, Start: s.Start(), HalfFrames: min(halfFrames, searchHalfFrames), FreqHz: offsetHz, SpreadHz: searchSpreadHz,
	}) {
		find.Sync.Subframe += lte.SubframesPerCycle // so that numbers stay positive when going back
		trackers = append(trackers, newTracker(track.NewTracker(s, find.Cell, find.Sync), find.Sync.Subframe))
	}
	return trackers, nil
}
