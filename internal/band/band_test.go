package band

import (
	"slices"
	"strings"
	"testing"
)

func TestKnownChannels(t *testing.T) {
	for _, c := range []struct {
		earfcn, band int
		freq         float64
	}{
		{0, 1, 2110e6}, {1575, 3, 1842.5e6}, {3100, 7, 2655e6}, {3975, 9, 1862.4e6}, {5230, 13, 751e6}, {6300, 20, 806e6},
		{39150, 40, 2350e6}, {41589, 41, 2689.9e6}, {55990, 48, 3625e6}, {66886, 66, 2155e6}, {68761, 71, 634.5e6},
	} {
		if got, err := Freq(c.earfcn); got != c.freq || err != nil {
			t.Errorf("Freq(%d) = %v, %v; want %v", c.earfcn, got, err, c.freq)
		}
		b, _ := At(c.freq+30e3, c.band)
		if got, _ := b.EARFCN(c.freq + 30e3); got != c.earfcn || b.Number != c.band {
			t.Errorf("%v Hz is EARFCN %d of band %d, want %d of %d", c.freq, got, b.Number, c.earfcn, c.band)
		}
	}
}

// The upper edges are those of TS 36.101 table 5.5-1, which checks the channel ranges of table 5.7.3-1.
func TestUpperEdges(t *testing.T) {
	for number, mhz := range map[int]float64{
		1: 2170, 2: 1990, 3: 1880, 4: 2155, 5: 894, 7: 2690, 8: 960, 11: 1495.9, 12: 746, 13: 756, 14: 768, 17: 746, 18: 875,
		19: 890, 20: 821, 21: 1510.9, 25: 1995, 26: 894, 28: 803, 30: 2360, 31: 467.5, 34: 2025, 38: 2620, 39: 1920, 40: 2400,
		41: 2690, 42: 3600, 43: 3800, 46: 5925, 48: 3700, 53: 2495, 66: 2200, 70: 2020, 71: 652, 74: 1518, 85: 746, 106: 940,
	} {
		if b, err := ByNumber(number); err != nil || b.High() != mhz*1e6 {
			t.Errorf("band %d ends at %v (%v), want %v MHz", number, b.High(), err, mhz)
		}
	}
}

func TestChannelsThatAreNoDownlink(t *testing.T) {
	for earfcn, want := range map[int]string{23230: "its downlink is 5230", 5000: "no LTE downlink", -1: "no LTE downlink", 131972: "no LTE downlink"} {
		if _, err := Freq(earfcn); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Freq(%d): %v, want %q", earfcn, err, want)
		}
	}
}

func TestTiersHoldEachBandOnce(t *testing.T) {
	numbers := slices.Sorted(slices.Values(slices.Concat(Tiers()...)))
	if !slices.EqualFunc(numbers, table, func(n int, b Band) bool { return n == b.Number }) {
		t.Errorf("the tiers hold %v", numbers)
	}
}

func TestNRChannelsAndBands(t *testing.T) {
	for _, c := range []struct {
		arfcn, band int
		freq        float64
	}{{368500, 3, 1842.5e6}, {632628, 78, 3489.42e6}, {126400, 71, 632e6}, {660000, 77, 3900e6}, {720000, 79, 4800e6}} {
		freq, err := NRFreq(c.arfcn)
		if r, _ := NRAt(freq); err != nil || freq != c.freq || NRARFCN(freq+1e3) != c.arfcn || r.ID != (ID{true, c.band}) {
			t.Errorf("NR-ARFCN %d: %v Hz in %v, %v; want %+v", c.arfcn, freq, r.ID, err, c)
		}
	}
	for _, arfcn := range []int{-1, 349500 /* n3's uplink */, 2079167 /* FR2 */} {
		if _, err := NRFreq(arfcn); err == nil {
			t.Errorf("NR-ARFCN %d was taken", arfcn)
		}
	}
	if _, err := (ID{true, 4}).Range(); err == nil {
		t.Error("there is an n4")
	}
}

func TestGroupsHoldEachNRBandOnce(t *testing.T) {
	seen := map[ID]bool{}
	for _, id := range slices.Concat(Groups()...) {
		if _, err := id.Range(); err != nil || seen[id] {
			t.Errorf("band %v: seen %v, %v", id, seen[id], err)
		}
		seen[id] = true
	}
	for _, number := range slices.Concat(nrAsLTE, []int{77, 78, 79}) {
		if !seen[ID{true, number}] {
			t.Errorf("n%d is never searched", number)
		}
	}
}

func TestSameCarrier(t *testing.T) {
	if !SameCarrier(2655e6, 2655.26e6) || SameCarrier(751e6, 752.2e6) {
		t.Error("100 ppm at 2.6 GHz is one carrier, and 1.4 MHz cells side by side are two")
	}
}
