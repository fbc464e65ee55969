package receiver_test

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// distort returns CF32 samples with a function of each and its time in their place.
func (b *bench) distort(raw []byte, with func(x complex128, t float64) complex128) []byte {
	x := make([]complex64, len(raw)/sdr.CF32.Size())
	if _, err := binary.Decode(raw, binary.LittleEndian, x); err != nil {
		b.t.Fatal(err)
	}
	for i := range x {
		x[i] = complex64(with(complex128(x[i]), float64(i)/b.info.Rate))
	}
	raw, _ = binary.Append(nil, binary.LittleEndian, x) // complex numbers always fit
	return raw
}

func TestASpurAboveTheCellCostsNoBlock(t *testing.T) {
	cell := warningCell(5, 6)
	b := newBench(t, options{}, testcell.Radio{Rate: 2e6, Format: sdr.CF32, SNRdB: 6}, cell)
	if err := b.feed(b.distort(b.record(200*ms), func(x complex128, t float64) complex128 { return x + dsp.Turn(131e3*t) })); err != nil {
		t.Fatal(err)
	}
	b.expectBlocks(cell, 0, 195*ms, 0)
}

func TestASmallRetuneKeepsTheCell(t *testing.T) {
	skipIfShort(t)
	for _, hz := range []float64{2e3, 15e3, -40e3} {
		cell := warningCell(5, 6)
		b := newBench(t, options{}, testcell.Radio{Format: sdr.CF32, SNRdB: 12}, cell)
		retuned := b.distort(b.record(1200*ms), func(x complex128, t float64) complex128 { return x * dsp.Turn(hz*max(t-0.3013, 0)) })
		if err := b.feed(retuned); err != nil {
			t.Fatal(err)
		}
		b.expectBlocks(cell, 380*ms, 1195*ms, 0)
		b.expect(map[string]int{"cell": 1, "cell-lost": 0, "finding": 0})
	}
}

// Until the next PBCH, the frames after a lost one pass for paging occasions that lack the flag.
func TestALostFrameAccusesNoOne(t *testing.T) {
	skipIfShort(t)
	for at := 400 * ms; at < 440*ms; at += 7 * ms {
		cell := warningCell(5, 6)
		cell.PagingNB, cell.Script[0].Start = 0.5, 320*ms
		b := newBench(t, options{}, narrowRadio(), cell)
		b.listen(at)
		b.record(10 * ms)
		b.listen(400 * ms)
		b.Close()
		b.expect(map[string]int{"paging": 1, "warning": 1, "finding": 0})
	}
}

// Some of these gaps leave the pilots looking right: 11 µs is their alias, and 10 ms their period.
func TestBackInStepAfterUnmarkedLoss(t *testing.T) {
	const µs = time.Microsecond
	gaps := []time.Duration{11 * µs, 10 * ms, 4 * µs, 22 * µs, 71 * µs, ms, 5 * ms, 13100 * µs, 40 * ms, 320 * ms}
	if testing.Short() {
		gaps = gaps[:2]
	}
	for _, gap := range gaps {
		for _, tdd := range []bool{false, true} {
			cell, at := warningCell(5, 6), 203*ms
			cell.Cell.TDD, cell.Frame.Assignment = tdd, 2
			b := newBench(t, options{}, narrowRadio(), cell)
			b.listen(at)
			b.record(gap)
			b.listen(40 * ms)
			if _, _, inStep := b.Cells()[0].Next(rat.SIB1, 0); !inStep {
				t.Errorf("%v lost, TDD %v: not in step 40 ms later", gap, tdd)
			}
			b.listen(160 * ms)
			b.Close()
			b.expectBlocks(cell, at+gap+20*ms, at+gap+195*ms, gap)
			b.expect(map[string]int{"cell": 1, "cell-lost": 0, "warning": 1, "finding": 0})
		}
	}
}

func TestACellThatReturnsDoesNotRepeatItsWarning(t *testing.T) {
	skipIfShort(t)
	for _, away := range []time.Duration{time.Second, time.Hour} {
		b := newBench(t, options{}, narrowRadio(), warningCell(5, 6))
		b.listen(200 * ms)
		b.Skip(int64(away.Seconds() * b.info.Rate))
		b.listen(800 * ms)
		b.Close()
		b.expect(map[string]int{"cell": 2, "cell-lost": 1, "warning": 1, "finding": 0})
		lost, blocks := only[*event.CellLost](b), only[*event.Block](b)
		if len(lost) == 0 || lost[0].T > 1.2 || blocks[len(blocks)-1].T < away.Seconds()+0.9 {
			t.Errorf("away for %v: lost %+v, last block %+v", away, lost, blocks[len(blocks)-1])
		}
	}
}

func TestMemoryCarriesWarningsToTheNextReceiver(t *testing.T) {
	memory := new(rat.Memory)
	for i, news := range []int{1, 0} {
		b := newBench(t, options{Memory: memory, StartT: float64(i)}, narrowRadio(), warningCell(5, 6))
		b.listen(200 * ms)
		b.Close()
		b.expect(map[string]int{"cell": news, "warning": news})
	}
}

func TestWhatCameBeforeANaNIsKept(t *testing.T) {
	radio := narrowRadio()
	radio.Format = sdr.CF32
	b := newBench(t, options{}, radio, warningCell(5, 6))
	raw := b.record(200 * ms)
	binary.LittleEndian.PutUint32(raw[8*390_000+4:], math.Float32bits(float32(math.NaN())))
	if err := b.feed(raw); err == nil || !strings.Contains(err.Error(), "sample 390000") {
		t.Errorf("got %v", err)
	}
	b.Close()
	b.expect(map[string]int{"warning": 1})
}

func TestSilenceAndScrapsYieldNothing(t *testing.T) {
	for _, samples := range []int{0, 1, 5000, 12_000, 400_000} {
		b := newBench(t, options{}, narrowRadio())
		if err := b.feed(make([]byte, 2*samples)); err != nil {
			t.Fatal(err)
		}
		if b.Close(); len(b.events) > 0 {
			t.Errorf("%d samples gave %+v", samples, b.events[0])
		}
	}
}

func TestAdvice(t *testing.T) {
	radio := narrowRadio()
	radio.Level = 2.5
	b := newBench(t, options{}, radio, warningCell(5, 25))
	b.listen(60 * ms)
	b.Close()
	advice, cells := only[*event.Advice](b), only[*event.Cell](b)
	if len(advice) != 2 || advice[0].Topic != "clipping" || !strings.Contains(advice[1].Detail, "7.68 Msps") || cells[0].NeedsRate != 7.68e6 {
		t.Errorf("got %+v", advice)
	}
}

func TestRepeatsOfAFaintWarningAreCombined(t *testing.T) {
	skipIfShort(t)
	cell := warningCell(5, 15)
	cell.Script = []testcell.Warning{{SIB: 12, MessageID: 4380, DCS: 0x44, Data: []byte(strings.Repeat("TEST ONLY ", 9))}}
	b := newBench(t, options{}, testcell.Radio{Rate: 4e6, SNRdB: -10, PPM: -30, ErrorHz: 55e3}, cell)
	for i := 0; i < 16 && len(only[*event.Warning](b)) == 0; i++ {
		b.listen(500 * ms)
	}
	b.expect(map[string]int{"cell": 1, "warning": 1})
	if stats := b.Stats(); stats.BlocksFailed == 0 {
		t.Errorf("the signal was too good to need combining: %+v", stats)
	}
}

// A struggling computer delivers scraps between long gaps, at whatever gain.
func TestScrapsBetweenGapsInventNothing(t *testing.T) {
	skipIfShort(t)
	for seed := range uint64(2) {
		radio, rng := narrowRadio(), rand.New(rand.NewPCG(seed, 0))
		radio.Format, radio.DC = sdr.CF32, 0.3*float64(seed%2)
		b := newBench(t, options{}, radio, warningCell(5, 6))
		raw := b.record(300 * ms)
		for range 25 {
			from, gain := 8*rng.IntN(len(raw)/16), float32(math.Pow(10, float64(rng.IntN(3)*rng.IntN(9)*(rng.IntN(3)-1))))
			scrap := slices.Clone(raw[from:][:8*rng.IntN(len(raw)/16)])
			for i := 0; i < len(scrap); i += 4 {
				binary.LittleEndian.PutUint32(scrap[i:], math.Float32bits(gain*math.Float32frombits(binary.LittleEndian.Uint32(scrap[i:]))))
			}
			if err := b.feed(scrap); err != nil {
				t.Fatal(err)
			}
			b.Skip(int64(math.Pow(10, 7*rng.Float64())))
		}
		b.Close()
		b.expect(map[string]int{"warning": 1, "finding": 0})
		for _, e := range b.events {
			if _, err := event.Marshal(e); err != nil || e.Head().PCI != nil && *e.Head().PCI != 5 {
				t.Errorf("seed %d: %+v: %v", seed, e, err)
			}
		}
	}
}

func TestHalfAFrameIsEnoughForTheCell(t *testing.T) {
	b := newBench(t, options{}, narrowRadio(), warningCell(5, 6))
	b.listen(7 * ms)
	b.Close()
	b.expect(map[string]int{"cell": 1, "sib1": 1})
}

func TestNothingIsDueFromACellThatHasGone(t *testing.T) {
	b := newBench(t, options{}, narrowRadio(), warningCell(5, 6))
	b.listen(100 * ms)
	b.air = newBench(t, options{}, narrowRadio()).air
	b.listen(700 * ms)
	b.expect(map[string]int{"cell": 1, "cell-lost": 1})
	if failed := b.Stats().BlocksFailed; failed > 1 {
		t.Errorf("%d blocks failed", failed)
	}
}
