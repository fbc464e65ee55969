package bch

import (
	"testing"

	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/phy"
)

// A frame is a strong subframe 0 with given soft bits.
type frame struct {
	phy.Subframe
	sfn  int
	soft []float32
}

func (f frame) Number() int  { return lte.SubframesPerCycle + 10*f.sfn }
func (f frame) SNR() float64 { return 100 }

func (f frame) Data(dst []float32, _ []lte.RE, _ int) {
	clear(dst)
	copy(dst, f.soft)
}

func TestCheckerTellsTheFrameExpected(t *testing.T) {
	const mib, heard = 2 << 21, 3 // standard deviations
	cell := lte.Cell{PCI: 5, PRB: 25, Ports: 1}
	checker, sent := NewChecker(cell, mib), NewEncoder(cell, mib)
	for _, c := range []struct {
		name         string
		soft         []float32
		heard, other bool
	}{
		{"the frame", append([]float32{}, sent.Signs(101)...), true, false},
		{"the next frame", append([]float32{}, sent.Signs(102)...), false, false},
		// It has the same scrambling, and most of the same coded bits.
		{"four frames on", append([]float32{}, sent.Signs(105)...), false, true},
		{"silence", nil, false, false},
	} {
		if sigmas, other := checker.Check(frame{sfn: 101, soft: c.soft}); sigmas > heard != c.heard || other != c.other {
			t.Errorf("%s: %.1f standard deviations, another MIB %v", c.name, sigmas, other)
		}
	}
}
