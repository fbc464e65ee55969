package pdcch

import (
	"slices"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/internal/lte"
)

func TestPayloadSizes(t *testing.T) {
	for _, c := range []struct {
		format format
		tdd    bool
		want   []int
	}{
		{format1A, false, []int{21, 22, 25, 27, 27, 28}},
		{format1A, true, []int{23, 25, 27, 29, 30, 31}},
		{format1C, false, []int{8, 10, 12, 13, 14, 15}},
	} {
		var got []int
		for _, prb := range lte.Bandwidths {
			got = append(got, c.format.size(lte.Cell{PRB: prb, TDD: c.tdd}))
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestEveryAllocationParses(t *testing.T) {
	for _, n := range lte.Bandwidths {
		for count := 1; count <= n; count++ {
			for first := 0; first+count <= n; first++ {
				riv := n*(count-1) + first
				if count-1 > n/2 {
					riv = n*(n-count+1) + n - 1 - first
				}
				var g lte.Grant
				if !parseRIV(&g, riv, n) || g.First != first || g.Count != count {
					t.Fatalf("%d from %d of %d: got %+v", count, first, n, g)
				}
			}
		}
	}
}

func FuzzAGrantStaysInsideItsCell(f *testing.F) {
	for i := range uint64(400) {
		f.Add(i*0x9E3779B97F4A7C15>>20, uint8(i))
	}
	f.Fuzz(func(t *testing.T, value uint64, kind uint8) {
		cell := lte.Cell{PRB: lte.Bandwidths[kind%6], TDD: kind/6%2 == 1}
		form := format(kind / 12 % 2)
		payload := make([]byte, form.size(cell))
		lte.Bits(payload, value)
		var g lte.Grant
		if !form.parse(&g, cell, payload) {
			return
		}
		last := g.First + g.Count - 1
		if g.Distributed {
			last = cell.DistributedPRB(last, 1, g.SecondGap)
		}
		if g.First < 0 || g.Count < 1 || last >= cell.PRB || g.TBS < 32 || g.TBS > lte.MaxTBS {
			t.Errorf("%+v in %+v", g, cell)
		}
	})
}

func TestControlElementsAreNeverShared(t *testing.T) {
	for _, prb := range lte.Bandwidths {
		for i := range 24 {
			cell := lte.Cell{PCI: 21 * i, PRB: prb, Ports: 1 << (i % 3), ExtendedCP: i%2 == 1, ExtendedPHICH: i > 11, NgSixths: 6}
			seen := map[lte.RE]bool{}
			for _, e := range append(commonSpace(cell, shape{3, 1, false}), elements(cell, pcfichREGs(cell))...) {
				if seen[e] || reserved(cell, int(e.L))>>(e.K%6)&1 == 1 {
					t.Fatalf("%+v: %+v is taken", cell, e)
				}
				seen[e] = true
			}
		}
	}
}
