package mac_test

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/ltetest"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
	"github.com/lte-warnmon/lte-warnmon/mac"
	"github.com/lte-warnmon/lte-warnmon/phy"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

const ms = time.Millisecond

// pagingCell sends SIB1, SI, a warning, paging and others' traffic.
func pagingCell() testcell.Config {
	return testcell.Config{
		Cell: lte.Cell{PCI: 42, PRB: 15, Ports: 2, NgSixths: 1}, Filler: true, Grants: testcell.Grants{Aggregation: 4},
		Script: []testcell.Warning{{SIB: 10, MessageID: 4355, Serial: 1}},
	}
}

// A result is what became of one subframe.
type result struct {
	mac.Outcome
	sent []testcell.Block
	got  []mac.Block
}

// receive passes each subframe of a cell through spoil to an Entity, and fails if that delivers what was not sent then.
func receive(t *testing.T, d time.Duration, c testcell.Config, spoil func(n int, s phy.Subframe) phy.Subframe) (results []result) {
	sent, err := c.Blocks(d)
	if err != nil {
		t.Fatal(err)
	}
	tracker := ltetest.Follow(t, d+ms/2, testcell.Radio{SNRdB: 15}, c)
	entity := mac.NewEntity(tracker.Cell())
	for s := range tracker.Subframes() {
		n := len(results)
		r := result{sent: slices.DeleteFunc(slices.Clone(sent), func(b testcell.Block) bool { return b.T != time.Duration(n)*ms })}
		if spoil != nil {
			s = spoil(n, s)
		}
		r.Outcome = entity.Receive(s, func(b mac.Block) {
			if !slices.ContainsFunc(r.sent, func(sent testcell.Block) bool {
				return bytes.Equal(sent.Data, b.Data) && b.Paging == (sent.Channel == "paging") && b.Grant.RV == sent.RV
			}) {
				t.Errorf("subframe %d: %+v was not sent", n, b)
			}
			r.got = append(r.got, b)
			if m, _ := rrc.DecodeBCCH(b.Data); !b.Paging && m.SIB1 != nil {
				entity.Configure(m.SIB1, nil)
			}
		})
		results = append(results, r)
	}
	if len(results) != int(d/ms) {
		t.Fatalf("%d subframes in %v", len(results), d)
	}
	return results
}

func TestAClearCellGivesEveryBlock(t *testing.T) {
	for _, compact := range []bool{false, true} {
		c := pagingCell()
		c.Grants.Compact, c.SI.Transmissions = compact, 4
		for n, r := range receive(t, 100*ms, c, nil) {
			if r.Outcome != (mac.Outcome{Clear: true}) || len(r.got) != len(r.sent) {
				t.Errorf("1C %v, subframe %d: %+v, and %d of %d blocks", compact, n, r.Outcome, len(r.got), len(r.sent))
			}
		}
	}
}

func TestACellWithoutAMIBIsSkipped(t *testing.T) {
	entity := mac.NewEntity(phy.Cell{})
	for s := range ltetest.Follow(t, 10*ms, testcell.Radio{SNRdB: 15}, pagingCell()).Subframes() {
		if o := entity.Receive(s, nil); o != (mac.Outcome{Skipped: true}) {
			t.Errorf("subframe %d: %+v", s.Number(), o)
		}
	}
}

// lateOnly gives no soft bits for the data of a subframe's first slot.
type lateOnly struct{ phy.Subframe }

func (s lateOnly) Data(dst []float32, elements []phy.Element, ports int) {
	s.Subframe.Data(dst, elements, ports)
	for i, e := range elements {
		if e.L < 7 {
			clear(dst[2*i:][:2])
		}
	}
}

func TestAStrongCellsBlockIsReadWholeIfItsStartFails(t *testing.T) {
	c := pagingCell()
	c.Grants.CodeRate = 0.1
	for n, r := range receive(t, 40*ms, c, func(_ int, s phy.Subframe) phy.Subframe { return lateOnly{s} }) {
		if len(r.got) != len(r.sent) {
			t.Errorf("subframe %d: %d of %d blocks", n, len(r.got), len(r.sent))
		}
	}
}

func TestAFailedBlockIsCountedAndNotClear(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for n, r := range receive(t, 60*ms, pagingCell(), func(_ int, s phy.Subframe) phy.Subframe { return ltetest.Jammed{Subframe: s, InData: rng} }) {
		if r.Outcome != (mac.Outcome{Failed: len(r.sent), Clear: len(r.sent) == 0}) {
			t.Errorf("subframe %d: %+v with %d blocks sent", n, r.Outcome, len(r.sent))
		}
	}
}

func TestAJammedControlRegionIsNotClearAndFailsSIB1(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for n, r := range receive(t, 60*ms, pagingCell(), func(_ int, s phy.Subframe) phy.Subframe { return ltetest.Jammed{Subframe: s, InControl: rng} }) {
		if r.Clear || (r.Failed == 1) != (n%20 == 5) {
			t.Errorf("subframe %d: %+v", n, r.Outcome)
		}
	}
}

// faint says that it is just too faint to be sure of every grant.
type faint struct{ phy.Subframe }

func (faint) SNR() float64 { return 1.9 }

func TestTDDIsSkippedUntilSIB1AndAFaintSubframeIsNotClear(t *testing.T) {
	c := pagingCell()
	c.Cell.TDD, c.Frame = true, lte.TDDConfig{Assignment: 1} // DSUUD, with no room for data in S
	for n, r := range receive(t, 40*ms, c, func(n int, s phy.Subframe) phy.Subframe {
		if n >= 20 {
			return faint{s}
		}
		return s
	}) {
		skipped := n%5 == 2 || n%5 == 3 || n == 1 || n == 4
		if r.Outcome != (mac.Outcome{Skipped: skipped, Clear: !skipped && n < 20}) {
			t.Errorf("subframe %d: %+v", n, r.Outcome)
		}
	}
}

// At this rate and level no transmission decodes alone.
func TestTransmissionsOfAWindowAndThenRepeatsAreCombined(t *testing.T) {
	for transmissions, wantCombined := range map[int]bool{4: false, 1: true} {
		c := pagingCell()
		c.Filler, c.SI.Transmissions = false, transmissions
		rng, count := rand.New(rand.NewPCG(5, 6)), 0
		for n, r := range receive(t, 400*ms, c, func(n int, s phy.Subframe) phy.Subframe {
			if n%20 == 5 {
				return s
			}
			return noisy{s, rng}
		}) {
			for _, b := range r.got {
				if n < 5 || n%20 == 5 || b.Paging { // windows are unknown until SIB1
					continue
				}
				if count++; b.Combined != wantCombined {
					t.Errorf("%d transmissions, subframe %d: %+v", transmissions, n, b)
				}
			}
		}
		if count < 2 {
			t.Errorf("%d transmissions gave %d blocks", transmissions, count)
		}
	}
}

// noisy gives its data at -8 dB.
type noisy struct {
	phy.Subframe
	rng *rand.Rand
}

func (s noisy) Data(dst []float32, elements []phy.Element, ports int) {
	const amplitude = 0.4
	s.Subframe.Data(dst, elements, ports)
	for i, v := range dst {
		dst[i] = 2 * amplitude * (amplitude*max(min(v, 1), -1) + float32(s.rng.NormFloat64()))
	}
}

// expecting notes how many symbols were said to have pilots.
type expecting struct {
	phy.Subframe
	symbols *int
}

func (s expecting) Expect(symbols int) { *s.symbols = symbols }

// Until SIB2 says otherwise, any subframe but 0, 4, 5 and 9 may be MBSFN (TS 36.331 6.3.7).
func TestPilotsAreExpectedOnlyWhereTheyMustBe(t *testing.T) {
	var got [10]int
	receive(t, 10*ms, pagingCell(), func(n int, s phy.Subframe) phy.Subframe { return expecting{s, &got[n]} })
	if got != [10]int{0: 14, 4: 14, 5: 14, 9: 14} {
		t.Errorf("got %v", got)
	}
}
