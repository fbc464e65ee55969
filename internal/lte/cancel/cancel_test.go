package cancel

import (
	"bytes"
	"math"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/ofdm"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/track"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
	"github.com/lte-warnmon/lte-warnmon/mac"
	"github.com/lte-warnmon/lte-warnmon/phy"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

const subframes = 60

type witness struct {
	*track.Subframe
	*Journal
}

// follow decodes a cell of 15 blocks, and returns its samples and what is left of them.
func follow(t *testing.T, radio testcell.Radio, c testcell.Config) (lte.Samples, *Residue) {
	input, err := testcell.Hear(subframes*time.Millisecond, radio, c)
	if err != nil {
		t.Fatal(err)
	}
	const first = lte.SubframesPerCycle
	tracker := track.NewTracker(input, c.Cell, track.Sync{Subframe: first, Period: input.Rate() / 1000, FreqHz: radio.ErrorHz, HalfFrames: 8})
	tracker.Train(first + 5)
	journal, entity := NewJournal(c.Cell, subframes), mac.NewEntity(phy.Cell(c.Cell))
	for n := first; tracker.Complete(n, false); n++ {
		s := witness{tracker.Subframe(n), journal}
		s.Begin(n, tracker.Timing(n), tracker.Power())
		entity.Receive(s, func(b mac.Block) {
			if m, _ := rrc.DecodeBCCH(b.Data); !b.Paging {
				entity.Configure(m.SIB1, nil)
			}
		})
	}
	const mib = 1 << 21 // 15 blocks
	return input, &Residue{Input: input, Less: []*Replica{NewReplica(journal, input, false, mib)}}
}

// energyDB is that of s between two times in subframes.
func energyDB(s lte.Samples, from, to float64) float64 {
	x := make([]complex64, int((to-from)*s.Rate()/1000))
	s.Read(x, int64(from*s.Rate()/1000))
	return 10 * math.Log10(float64(dsp.Energy(x)))
}

func config(ports int) testcell.Config {
	return testcell.Config{Cell: lte.Cell{PCI: 100, PRB: 15, Ports: ports, NgSixths: 1}, Script: []testcell.Warning{{SIB: 10, MessageID: 4355}}}
}

func TestAnIdleCellIsSubtractedFromEverySubframe(t *testing.T) {
	for i, rate := range []float64{3.84e6, 5e6, 4e6} {
		c := config(1 << i)
		c.Cell.TDD, c.Frame = i == 0, lte.TDDConfig{Assignment: 5, SpecialPattern: 6}
		c.MBSFN, c.Grants.Compact, c.Grants.Aggregation = i == 2, i == 1, 8>>(i&1)
		input, left := follow(t, testcell.Radio{Rate: rate, SNRdB: 50, ErrorHz: 9e3}, c)
		for n := 10.0; n < subframes-1; n++ {
			if db := energyDB(input, n, n+1) - energyDB(left, n, n+1); db < 20 && (!c.Cell.TDD || int(n)%10 != 2) {
				t.Errorf("%d ports, subframe %g: it falls by %.1f dB", c.Cell.Ports, n, db)
			}
		}
	}
}

func TestASearchHasOnlySyncSubtractedFromABusyCell(t *testing.T) {
	for _, load := range []float64{0, 1} {
		c := config(2)
		c.Load = load
		input, left := follow(t, testcell.Radio{SNRdB: 40}, c)
		fall := func(s lte.Samples, symbol float64) float64 {
			return energyDB(input, symbol/14, (symbol+1)/14) - energyDB(s, symbol/14, (symbol+1)/14)
		}
		for n := 10.0; n < 50; n++ {
			if db := fall(left.ForSearch(), 14*n+4); load == 0 && db < 15 || load == 1 && db != 0 {
				t.Errorf("load %g, subframe %g: the pilots' symbol falls by %.1f dB", load, n, db)
			}
		}
		if pss, pilots := fall(left.ForSearch(), 14*50+6), fall(left, 14*50+4); pss < 1 || pilots < 1 {
			t.Errorf("load %g: PSS falls by %.1f dB for the search, and then pilots by %.1f dB for a cell", load, pss, pilots)
		}
	}
}

func TestASIB1ThatFailedIsTakenForTheLast(t *testing.T) {
	j, block := NewJournal(config(1).Cell, subframes), []byte{1, 2, 3}
	for n, c := range []struct {
		subframe, tbs int
		decoded, want []byte
	}{{5, 24, block, block}, {25, 24, nil, block}, {35, 24, nil, nil}, {45, 32, nil, nil}} {
		j.Begin(c.subframe, ofdm.Timing{}, 1)
		j.Sent(lte.Transmission{Grant: lte.Grant{RNTI: lte.SIRNTI, TBS: c.tbs}, Block: c.decoded})
		var got [][]byte
		for _, b := range j.sent(j.latest) {
			got = append(got, b)
		}
		if len(got) != 1 || !bytes.Equal(got[0], c.want) {
			t.Errorf("broadcast %d: got %v", n, got)
		}
	}
}

func TestTheResidueEndsWhereTheStrongerCellHasBeenRead(t *testing.T) {
	input, left := follow(t, testcell.Radio{SNRdB: 40}, config(1))
	journal := left.Less[0].journal
	middle := journal.entry(lte.SubframesPerCycle + 29)
	journal.Begin(middle.number, middle.timing, 1)
	if end := float64(left.End()) / input.Rate(); math.Abs(end-0.03) > 1e-6 || !math.IsInf(energyDB(left, 31, 32), -1) {
		t.Errorf("it ends at %g s, or goes on after that", end)
	}
	if journal.Close(); left.End() != input.End() {
		t.Error("it waits for a cell that is closed")
	}
}
