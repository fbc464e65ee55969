package receiver_test

import (
	"bytes"
	"slices"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

func TestRepeatedSamplesMakeNoCells(t *testing.T) {
	skipIfShort(t)
	for prb, times := range map[int]int{6: 4, 15: 3} {
		cell := warningCell(5, prb)
		cell.Filler = true
		raw := newBench(t, options{}, testcell.Radio{SNRdB: 30}, cell).record(250 * ms)
		b := newBench(t, options{}, testcell.Radio{Rate: float64(times) * cell.Rate()})
		for sample := range slices.Chunk(raw, sdr.CS8.Size()) {
			_ = b.feed(bytes.Repeat(sample, times)) // only floats can fail
		}
		b.Close()
		b.expect(map[string]int{"cell": 1, "warning": 1})
	}
}

func TestUnbalancedIAndQMakeNoCell(t *testing.T) {
	for _, mirror := range []bool{false, true} {
		cell := warningCell(5, 6)
		cell.Filler, cell.Path.OffsetHz = true, 1.2e6
		b := newBench(t, options{}, testcell.Radio{Rate: 5e6, Format: sdr.CF32, SNRdB: 40, Mirror: mirror}, cell)
		// The image is 26 dB down.
		raw := b.distort(b.record(250*ms), func(x complex128, _ float64) complex128 { return complex(1.1*real(x), imag(x)) })
		if err := b.feed(raw); err != nil {
			t.Fatal(err)
		}
		b.Close()
		b.expect(map[string]int{"cell": 1, "warning": 1})
		if got := only[*event.Cell](b)[0]; got.Mirrored != mirror {
			t.Errorf("the image is followed: %+v", got)
		}
	}
}

// One site's carriers often share a PCI and their timing.
func TestTwinCarriersAreBothFollowed(t *testing.T) {
	skipIfShort(t)
	for rate, hz := range map[float64]float64{7.68e6: 1.9e6, 8e6: 2e6} {
		twin := warningCell(5, 6)
		twin.Path = testcell.Path{OffsetHz: hz, GainDB: -6}
		b := newBench(t, options{}, testcell.Radio{Rate: rate, SNRdB: 20}, warningCell(5, 6), twin)
		b.listen(250 * ms)
		b.Close()
		b.expect(map[string]int{"cell": 2, "warning": 2})
	}
}

// The radio's filter is gentle, and its rate of 7.68 Msps folds 4.4 MHz onto -3.28.
func TestACarrierPastTheEdgeIsNoCellInside(t *testing.T) {
	skipIfShort(t)
	for hz, cells := range map[float64]int{4.4e6: 0, -3.28e6: 1} {
		cell := warningCell(5, 25)
		cell.Filler, cell.Path.OffsetHz = true, hz
		wide := newBench(t, options{}, testcell.Radio{Rate: 15.36e6, Format: sdr.CF32, SNRdB: 35}, cell)
		var past [5]complex128
		filtered := wide.distort(wide.record(60*ms), func(x complex128, _ float64) complex128 {
			past = [5]complex128{x, past[0], past[1], past[2], past[3]}
			return (past[0] + 4*past[1] + 6*past[2] + 4*past[3] + past[4]) / 16
		})
		b := newBench(t, options{}, testcell.Radio{Rate: 7.68e6, Format: sdr.CF32})
		for pair := range slices.Chunk(filtered, 2*sdr.CF32.Size()) {
			if err := b.feed(pair[:sdr.CF32.Size()]); err != nil {
				t.Fatal(err)
			}
		}
		b.Close()
		b.expect(map[string]int{"cell": cells})
	}
}
