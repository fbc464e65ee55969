package conformance

import (
	"encoding/hex"
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
)

// check requires of a good signal the cell, every block and every warning, and nothing else.
func (s scenario) check(t rapid.TB) {
	events := listen(t, s.duration, rat.Options{Blocks: true}, s.radio, s.cell)
	faults := slices.Concat(s.cellFaults(events), s.blockFaults(t, events), warningFaults(s.cell, events))
	if findings := only[*event.Finding](events); findings != nil {
		faults = append(faults, "findings:"+show(findings...))
	}
	if faults != nil {
		t.Fatalf("%#v\n%s", s, faults)
	}
}

func (s scenario) cellFaults(events []event.Event) []string {
	cells, want := only[*event.Cell](events), s.cell.Cell
	if lost := only[*event.CellLost](events); len(cells) != 1 || lost != nil {
		return []string{"not one cell:" + show(cells...) + show(lost...)}
	}
	c, hz := cells[0], s.radio.ErrorHz
	got := lte.Cell{
		PCI: *c.PCI, TDD: c.Duplex == "tdd", ExtendedCP: c.CP == "extended", Ports: c.Ports, PRB: c.PRB,
		ExtendedPHICH: want.ExtendedPHICH, NgSixths: want.NgSixths,
	}
	if c.Mirrored && math.Abs(c.OffsetHz+hz) < math.Abs(c.OffsetHz-hz) {
		hz = -hz
	}
	if got != want || c.Mirrored != s.radio.Mirror || math.Abs(c.OffsetHz-hz) > 300 {
		return []string{"the wrong cell:" + show(c)}
	}
	return nil
}

// blockFaults lists the blocks that were missed and those that were never sent.
func (s scenario) blockFaults(t rapid.TB, events []event.Event) (faults []string) {
	// A subframe cut by either end of the recording may be decoded or not.
	early := s.cell
	early.Path.Skip -= ms
	sent, err := early.Blocks(s.duration + 3*ms)
	must(t, err)
	heard := only[*event.Block](events)
	for _, b := range sent {
		b.T -= ms
		i := slices.IndexFunc(heard, func(e *event.Block) bool {
			return e.Channel == b.Channel && e.SFN == b.SFN && e.Subframe == b.Subframe && math.Abs(e.T-b.T.Seconds()) < 1e-3 &&
				(b.Channel == "paging" && e.Hex == "" || b.Channel != "paging" && e.Hex == hex.EncodeToString(b.Data))
		})
		if i >= 0 {
			heard = slices.Delete(heard, i, i+1)
		} else if b.T > ms/10 && b.T < s.duration-11*ms/10 {
			faults = append(faults, fmt.Sprintf("missed %s in %d.%d at %v (RV %d, rate %.2f)", b.Channel, b.SFN, b.Subframe, b.T, b.RV, b.CodeRate))
		}
	}
	if len(heard) > 0 {
		faults = append(faults, "never sent:"+show(heard...))
	}
	return faults
}

// isOf reports whether an event gives a warning of the script.
func isOf(e *event.Warning, w testcell.Warning) bool {
	return e.SIB == w.SIB && e.MessageID == w.MessageID && e.Serial == w.Serial &&
		(w.SIB == 10 || e.Data == hex.EncodeToString(w.Data) && e.Text != nil && *e.Text == text)
}

func warningFaults(c testcell.Config, events []event.Event) (faults []string) {
	heard := only[*event.Warning](events)
	for _, w := range c.Script {
		if i := slices.IndexFunc(heard, func(e *event.Warning) bool { return isOf(e, w) }); i >= 0 {
			heard = slices.Delete(heard, i, i+1)
		} else {
			faults = append(faults, fmt.Sprintf("missed the warning in SIB%d", w.SIB))
		}
	}
	if len(heard) > 0 {
		faults = append(faults, "invented or doubled:"+show(heard...))
	}
	return faults
}

func TestAnyCell(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		scenarios(func(c *testcell.Config) {
			if testing.Short() {
				c.Cell.PRB = min(c.Cell.PRB, 25)
			}
		}).Draw(t, "scenario").check(t)
	})
}

// A matrix makes sure of combinations that chance might pass over. Each is a
// subtest whose other settings are drawn; -short takes one in seventeen.
type matrix struct {
	t *testing.T
	n int
}

func (m *matrix) run(name string, fix func(*testcell.Config)) {
	m.n++
	if seed := m.n; !testing.Short() || seed%17 == 1 {
		m.t.Run(name, func(t *testing.T) {
			t.Parallel()
			scenarios(fix).Example(seed).check(t)
		})
	}
}

func TestEveryBandwidthPrefixAndPortCount(t *testing.T) {
	m := matrix{t: t}
	for _, prb := range testcell.Bandwidths {
		for _, ports := range []int{1, 2, 4} {
			for _, extended := range []bool{false, true} {
				m.run(fmt.Sprintf("prb=%d,ports=%d,extended=%t", prb, ports, extended), func(c *testcell.Config) {
					c.Cell.PRB, c.Cell.Ports, c.Cell.ExtendedCP = prb, ports, extended
				})
			}
		}
	}
}

func TestEveryTDDFrame(t *testing.T) {
	m := matrix{t: t, n: 100}
	for assignment := range 7 {
		for pattern := range 9 + 7 {
			frame, extended := lte.TDDConfig{Assignment: assignment, SpecialPattern: pattern % 9}, pattern >= 9
			m.run(fmt.Sprintf("assignment=%d,special=%d,extended=%t", assignment, pattern%9, extended), func(c *testcell.Config) {
				c.Cell.PRB, c.Cell.TDD, c.Cell.ExtendedCP, c.Frame = 15, true, extended, frame
				c.SI.WindowMS, c.SI.Delay, c.SI.Transmissions = 20, 0, 20
			})
		}
	}
}

func TestEveryControlRegion(t *testing.T) {
	m := matrix{t: t, n: 300}
	for _, ng := range testcell.PHICHResources {
		for _, extended := range []bool{false, true} {
			for cfi := 1; cfi <= 3; cfi++ {
				m.run(fmt.Sprintf("ng=%d,extended=%t,cfi=%d", ng, extended, cfi), func(c *testcell.Config) {
					c.Cell.PRB, c.Cell.NgSixths, c.Cell.ExtendedPHICH, c.CFI = min(c.Cell.PRB, 50), ng, extended, cfi
				})
			}
		}
	}
}

func TestEveryKindOfAllocation(t *testing.T) {
	m := matrix{t: t, n: 400}
	for _, prb := range testcell.Bandwidths {
		kinds := []testcell.Grants{{}, {Distributed: true}, {Compact: true}}
		if prb >= 50 {
			kinds = append(kinds, testcell.Grants{Distributed: true, SecondGap: true}, testcell.Grants{Compact: true, SecondGap: true})
		}
		for _, g := range kinds {
			m.run(fmt.Sprintf("prb=%d,1C=%t,distributed=%t,gap2=%t", prb, g.Compact, g.Distributed, g.SecondGap), func(c *testcell.Config) {
				c.Cell.PRB, c.Grants.Compact, c.Grants.Distributed, c.Grants.SecondGap = prb, g.Compact, g.Distributed, g.SecondGap
				c.SI.Transmissions = 40
			})
		}
	}
}

func TestFadingCell(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := scenarios(func(c *testcell.Config) { c.Cell.PRB = min(c.Cell.PRB, 25) }).Draw(t, "scenario")
		s.cell.Path.Fading = evenly(t, "profile", testcell.EPA, testcell.EVA, testcell.ETU)
		s.cell.Path.DopplerHz = evenly(t, "Doppler", 5.0, 70, 300)
		s.radio.SNRdB = 20
		events := listen(t, 2*s.duration, rat.Options{}, s.radio, s.cell)
		if faults := warningFaults(s.cell, events); faults != nil {
			t.Fatalf("%#v\n%s", s, faults)
		}
	})
}
