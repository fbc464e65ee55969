package receiver_test

import (
	"math"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

func TestANeighbour4dBDownIsRead(t *testing.T) {
	skipIfShort(t)
	for name, c := range map[string]struct {
		pci  int
		skip time.Duration
	}{
		"out of step": {58, 2710 * time.Microsecond}, "another sector": {31, 0}, "same PSS": {33, 0}, "same pilot places": {36, 0},
	} {
		strong, weak := warningCell(30, 15), warningCell(c.pci, 15)
		strong.Filler = true
		weak.Path = testcell.Path{GainDB: -4, OffsetHz: 60, Skip: c.skip}
		b := newBench(t, options{}, testcell.Radio{SNRdB: 20, ErrorHz: -18e3, PPM: 10}, strong, weak)
		b.listen(800 * ms)
		b.Close()
		t.Run(name, func(t *testing.T) {
			b.t = t
			b.expect(map[string]int{"cell": 2, "warning": 2, "finding": 0, "cell-lost": 0})
		})
	}
}

// Cells that send one PSS together, on one frequency, bias the frequency that it seems to have.
func TestNeighboursLockedTogether(t *testing.T) {
	skipIfShort(t)
	found := 0
	for seed := range uint64(8) {
		strong, weak := warningCell(211, 6), warningCell(58, 6)
		strong.Path = testcell.Path{Fading: testcell.EPA[:1]}
		weak.Path = testcell.Path{Fading: testcell.EPA[:1], GainDB: -2}
		strong.Seed, weak.Seed = seed, seed+100
		b := newBench(t, options{}, testcell.Radio{SNRdB: 25}, strong, weak)
		b.listen(200 * ms)
		b.Close()
		for _, cell := range only[*event.Cell](b) {
			if found++; math.Abs(cell.OffsetHz) > 100 {
				t.Errorf("seed %d: got %+v", seed, cell)
			}
		}
	}
	// Each path has a random gain, so a pair may lie too far apart.
	if found < 15 {
		t.Errorf("%d of 16 cells were found", found)
	}
}

func TestANoiseFreeCellHasNoGhosts(t *testing.T) {
	skipIfShort(t)
	for pci := 0; pci < 504; pci += 47 {
		cell := warningCell(pci, 6)
		cell.Cell.TDD, cell.Cell.ExtendedCP, cell.Filler = pci%2 == 1, pci%3 == 1, pci%4 < 2
		b := newBench(t, options{}, testcell.Radio{Rate: 5e6, SNRdB: math.Inf(1), ErrorHz: float64(pci-250) * 390}, cell)
		b.listen(200 * ms)
		b.Close()
		b.expect(map[string]int{"cell": 1})
	}
}

func sideBySide() (testcell.Radio, []testcell.Config) {
	cells := []testcell.Config{warningCell(7, 6), warningCell(7, 15), warningCell(9, 6)}
	cells[0].Path = testcell.Path{OffsetHz: -2.9e6, GainDB: -6}
	cells[1].Path = testcell.Path{OffsetHz: 0.4e6, GainDB: 12, Skip: 3 * ms}
	cells[2].Path = testcell.Path{OffsetHz: 2.637e6, Skip: 7 * ms} // off the raster, and close
	return testcell.Radio{Rate: 8e6, SNRdB: 15, DC: 0.2}, cells
}

func TestCarriersSideBySide(t *testing.T) {
	radio, cells := sideBySide()
	b := newBench(t, options{}, radio, cells...)
	b.listen(250 * ms)
	b.Close()
	b.expect(map[string]int{"cell": 3, "warning": 3})
	b.expectBlocks(cells[2], 0, 245*ms, 0)
	carriers := map[int]bool{}
	for _, w := range only[*event.Warning](b) {
		carriers[w.Carrier] = true
	}
	if len(carriers) != 3 {
		t.Errorf("the warnings name carriers %v", carriers)
	}

	b = newBench(t, options{Options: rat.Options{PCI: new(9)}}, radio, cells...)
	b.listen(250 * ms)
	b.Close()
	b.expect(map[string]int{"cell": 1, "warning": 1})
}

// Carriers that touch, as aggregated ones do, make one plateau that is as wide as no cell.
func TestCarriersWithoutAPlateauBesideAFollowedCell(t *testing.T) {
	cells := []testcell.Config{warningCell(7, 6), warningCell(8, 6), warningCell(9, 6)}
	for i, hz := range []float64{0, 2.1e6, 3.2e6} {
		cells[i].Filler, cells[i].Path = true, testcell.Path{OffsetHz: hz, Skip: time.Duration(i) * 3 * ms}
	}
	b := newBench(t, options{}, testcell.Radio{Rate: 8e6, SNRdB: 15, ErrorHz: 9e3}, cells...)
	b.listen(400 * ms)
	b.expect(map[string]int{"cell": 3, "warning": 3})
}

// The second cell comes and goes between two passes of the search.
func TestABriefCellBesideAFollowedOne(t *testing.T) {
	skipIfShort(t)
	for name, path := range map[string]testcell.Path{"its own carrier": {OffsetHz: 1.4e6}, "the same": {GainDB: -3, Skip: 3 * ms}} {
		steady, brief := warningCell(7, 6), warningCell(9, 6)
		brief.Filler, brief.Path = true, path
		radio := testcell.Radio{Rate: 5e6, Format: sdr.CF32, SNRdB: 15}
		silent := brief
		silent.Path.GainDB = -100
		b := newBench(t, options{}, radio, steady, silent)
		both := newBench(t, options{}, radio, steady, brief)
		b.listen(800 * ms)
		both.record(800 * ms)
		b.record(400 * ms)
		if err := b.feed(both.record(400 * ms)); err != nil {
			t.Fatal(err)
		}
		b.listen(400 * ms)
		t.Run(name, func(t *testing.T) {
			b.t = t
			b.expect(map[string]int{"cell": 2, "warning": 2})
		})
	}
}

func TestSheddingTakesTheWeakestUntilUnshed(t *testing.T) {
	radio, cells := sideBySide()
	b := newBench(t, options{}, radio, cells[:2]...)
	b.listen(200 * ms)
	if !b.Shed() || b.Shed() {
		t.Fatal("want one cell shed, and never the last")
	}
	b.listen(500 * ms)
	if left, lost := b.Stats().Cells, only[*event.CellLost](b); len(left) != 1 || left[0].SNRdB < 12 || lost[0].Reason != "shed" {
		t.Fatalf("left: %+v; lost: %+v", left, lost)
	}
	b.Unshed()
	b.listen(200 * ms)
	b.expect(map[string]int{"cell": 3, "warning": 2})
}

func TestSNRIsTrueToItsScale(t *testing.T) {
	skipIfShort(t)
	for _, prb := range []int{6, 25} {
		for _, snr := range []float64{0, 10, 20, 30} {
			cell := warningCell(5, prb)
			cell.Cell.Ports = 1
			b := newBench(t, options{}, testcell.Radio{Format: sdr.CF32, SNRdB: snr}, cell)
			b.listen(200 * ms)
			first, now := only[*event.Cell](b)[0].SNRdB, b.Stats().Cells[0].SNRdB
			if math.Abs(first-snr) > 3 || math.Abs(now-snr) > 1.5 {
				t.Errorf("%d blocks at %v dB read %v, then %v", prb, snr, first, now)
			}
		}
	}
}
