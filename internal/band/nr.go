package band

import (
	"fmt"
	"math"
	"slices"
)

// nrAsLTE lists the NR bands whose downlink is that of the LTE band of the same
// number, and nrOnly the others (TS 38.101-1 table 5.2-1). Bands that are only
// a supplemental link, a sidelink or unlicensed are left out.
var (
	nrAsLTE = []int{1, 2, 3, 5, 7, 8, 12, 13, 14, 18, 20, 24, 25, 26, 28, 30, 31, 34, 38, 39, 40, 41, 48, 50, 51, 53, 54, 65, 66, 70, 71, 72, 74, 85, 106}
	nrOnly  = []Range{
		{ID{true, 77}, 3300e6, 4200e6}, {ID{true, 78}, 3300e6, 3800e6}, {ID{true, 79}, 4400e6, 5000e6}, {ID{true, 90}, 2496e6, 2690e6},
		{ID{true, 91}, 1427e6, 1432e6}, {ID{true, 92}, 1432e6, 1517e6}, {ID{true, 93}, 1427e6, 1432e6}, {ID{true, 94}, 1432e6, 1517e6},
		{ID{true, 100}, 919.4e6, 925e6}, {ID{true, 101}, 1900e6, 1910e6}, {ID{true, 105}, 612e6, 652e6},
	}
)

// An ID names an LTE band, or an NR one.
type ID struct {
	NR     bool
	Number int
}

func (id ID) String() string {
	if id.NR {
		return fmt.Sprint("n", id.Number)
	}
	return fmt.Sprint(id.Number)
}

// TDD reports whether the band is unpaired (TS 36.101 table 5.5-1, TS 38.101-1 table 5.2-1).
func (id ID) TDD() bool {
	return id.Number >= 33 && id.Number <= 54 || id.NR && slices.Contains([]int{77, 78, 79, 90, 101, 104}, id.Number)
}

// A Range is the downlink of a band of either technology, in Hz.
type Range struct {
	ID
	Low, High float64
}

// Holds reports whether freq lies in the band.
func (r Range) Holds(freq float64) bool { return freq >= r.Low && freq <= r.High }

// Range returns the band's downlink.
func (id ID) Range() (Range, error) {
	if i := slices.IndexFunc(nrOnly, func(r Range) bool { return r.ID == id }); i >= 0 {
		return nrOnly[i], nil
	}
	if id.NR && !slices.Contains(nrAsLTE, id.Number) {
		return Range{}, fmt.Errorf("there is no NR band %v below 6 GHz whose cells broadcast", id)
	}
	b, err := ByNumber(id.Number)
	return Range{id, b.Low, b.High()}, err
}

// Groups returns the bands of both technologies whose cells can broadcast, in
// the order worth searching. All but the last group are in common use.
func Groups() [][]ID {
	var groups [][]ID
	for _, tier := range Tiers() {
		var group []ID
		for _, number := range tier {
			if slices.Contains(nrAsLTE, number) {
				group = append(group, ID{true, number})
			}
			if (Band{Number: number}).Standalone() {
				group = append(group, ID{false, number})
			}
		}
		groups = append(groups, group)
	}
	midBand, last := []ID{{true, 78}, {true, 77}}, len(groups)-1
	for _, r := range nrOnly {
		if !slices.Contains(midBand, r.ID) {
			groups[last] = append(groups[last], r.ID)
		}
	}
	return slices.Insert(groups, last, midBand)
}

// NRAt returns the most used NR band that holds freq.
func NRAt(freq float64) (Range, bool) {
	for _, id := range slices.Concat(Groups()...) {
		if r, _ := id.Range(); id.NR && r.Holds(freq) {
			return r, true
		}
	}
	return Range{}, false
}

// The global raster steps by 5 kHz up to 3 GHz, and by 15 kHz above (TS 38.104 table 5.4.2.1-1).
const (
	lowStep, highStep = 5e3, 15e3
	highHz, highFirst = 3000e6, 600000
)

// NRFreq returns the frequency of an NR-ARFCN in a downlink band.
func NRFreq(arfcn int) (float64, error) {
	freq := lowStep * float64(arfcn)
	if arfcn >= highFirst {
		freq = highHz + highStep*float64(arfcn-highFirst)
	}
	if _, ok := NRAt(freq); !ok {
		return 0, fmt.Errorf("NR-ARFCN %d is in no NR downlink band below 6 GHz", arfcn)
	}
	return freq, nil
}

// NRARFCN returns the channel nearest to freq.
func NRARFCN(freq float64) int {
	if freq < highHz {
		return int(math.Round(freq / lowStep))
	}
	return highFirst + int(math.Round((freq-highHz)/highStep))
}
