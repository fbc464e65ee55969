package testcell

import (
	"math/cmplx"
	"os"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
)

// closedForm is the formula of TS 36.211 6.2.3.2 for an even slot.
func closedForm(n, unit, p int) int {
	rows := ceilDiv(unit, 4*p) * p
	nulls, m := 4*rows-unit, n%unit
	at := rows*(m%4) + m/4
	switch tail := m >= unit-nulls; {
	case nulls != 0 && tail && m%2 == 1:
		at = 2*rows*(m%2) + m/2 - rows
	case nulls != 0 && tail:
		at = 2*rows*(m%2) + m/2 - rows + nulls/2
	case nulls != 0 && m%4 >= 2:
		at -= nulls / 2
	}
	return at + n/unit*unit
}

func TestDistributedBlocksMatchTheClosedForm(t *testing.T) {
	for _, c := range []struct {
		prb, gap, unit, total int
		second                bool
	}{
		{6, 3, 6, 6, false}, {15, 8, 14, 14, false}, {25, 12, 24, 24, false},
		{50, 27, 46, 46, false}, {75, 32, 64, 64, false}, {100, 48, 96, 96, false},
		{50, 9, 18, 36, true}, {75, 16, 32, 64, true}, {100, 16, 32, 96, true},
	} {
		m := distributedMap(c.prb, c.second)
		if len(m) != c.total {
			t.Fatalf("%+v: %d virtual blocks", c, len(m))
		}
		for n, got := range m {
			even := closedForm(n, c.unit, rbgSizes[c.prb])
			want := [2]int{even, (even+c.unit/2)%c.unit + n/c.unit*c.unit}
			for slot := range want {
				if want[slot] >= c.unit/2 {
					want[slot] += c.gap - c.unit/2
				}
			}
			if got != want {
				t.Errorf("%+v: block %d goes to %v, want %v", c, n, got, want)
			}
		}
	}
}

func TestGrantSizes(t *testing.T) {
	for prb, want := range map[int][3]int{
		6: {21, 23, 8}, 15: {22, 25, 10}, 25: {25, 27, 12}, 50: {27, 29, 13}, 75: {27, 30, 14}, 100: {28, 31, 15},
	} {
		sent := &transmission{allocation: allocation{0, 4}}
		fdd, tdd := Config{Cell: lte.Cell{PRB: prb}}, Config{Cell: lte.Cell{PRB: prb, TDD: true}}
		compact := Config{Cell: fdd.Cell, Grants: Grants{Compact: true}}
		if got := [3]int{len(fdd.dci1A(sent, 0)), len(tdd.dci1A(sent, 0)), len(compact.dci1C(sent, prb))}; got != want {
			t.Errorf("%d blocks: 1A, 1A in TDD and 1C have %v bits, want %v", prb, got, want)
		}
	}
}

// firstSubframe demodulates the start of srsENB's recording.
func firstSubframe(t *testing.T, c lte.Cell) (symbols [lte.MaxSymbols][]complex64) {
	file, err := os.ReadFile("../../../testdata/srsenb15.cs8.zst")
	if err != nil {
		t.Fatal(err)
	}
	decoder, _ := zstd.NewReader(nil)
	defer decoder.Close()
	raw, err := decoder.DecodeAll(file, nil)
	if err != nil {
		t.Fatal(err)
	}
	const size = 256
	raw = raw[4*2*15*size:] // the recording starts with 4 ms of silence
	bins := make([]complex64, size)
	for l := range symbols {
		raw = raw[2*prefix(c, l)*size/2048:]
		dsp.ConvertCS8(bins, raw, 0, 1)
		raw = raw[2*size:]
		dsp.NewFFT(size).Forward(bins, bins)
		for k := range 12 * c.PRB {
			symbols[l] = append(symbols[l], bins[(bin(c, k)+size)%size])
		}
	}
	return symbols
}

// An idle subframe 0 has the reference signals, PSS, SSS, PBCH and PCFICH.
func TestIdleSubframeMatchesAnotherImplementation(t *testing.T) {
	s, err := newScheduler(Config{Cell: lte.Cell{PCI: 1, PRB: 15}, CFI: 1, SI: SI{Delay: 1}})
	if err != nil {
		t.Fatal(err)
	}
	sf, err := s.next()
	if err != nil {
		t.Fatal(err)
	}
	g, theirs := newGrid(s.Config), firstSubframe(t, s.Cell)
	g.draw(sf)
	compared := 0
	for l, symbol := range g.ports[0] {
		for k, ours := range symbol {
			if ours == 0 {
				continue
			}
			compared++
			if ratio := complex128(theirs[l][k] / ours); real(ratio) <= 0.95*cmplx.Abs(ratio) {
				t.Errorf("symbol %d, subcarrier %d: we send %v, srsENB %v", l, k, ours, theirs[l][k])
			}
		}
	}
	if want := 4*30 + 2*62 + 240 + 16; compared != want {
		t.Errorf("compared %d elements, want %d", compared, want)
	}
}
