// Package band holds the downlink bands and channel numbers of LTE (TS 36.101
// 5.7.3) and of NR below 6 GHz (TS 38.104 5.2 and 5.4.2).
package band

import (
	"fmt"
	"math"
	"slices"
)

// Raster is the spacing of carriers, in Hz (TS 36.101 5.7.2).
const Raster = 100e3

// A Band is the downlink of one operating band.
type Band struct {
	Number      int
	Low         float64 // F_DL_low, in Hz
	First, Last int     // the range of N_DL; First is N_Offs-DL
}

// High returns the band's upper edge.
func (b Band) High() float64 { return b.Low + Raster*float64(b.Last-b.First+1) }

// EARFCN returns the channel nearest to freq, and whether it lies in the band.
func (b Band) EARFCN(freq float64) (int, bool) {
	n := math.Round((freq-b.Low)/Raster) + float64(b.First)
	return int(n), n >= float64(b.First) && n <= float64(b.Last)
}

// ByNumber returns a band.
func ByNumber(number int) (Band, error) {
	i := slices.IndexFunc(table, func(b Band) bool { return b.Number == number })
	if i < 0 {
		return Band{}, fmt.Errorf("there is no LTE band %d", number)
	}
	return table[i], nil
}

// Freq returns the carrier frequency of a downlink channel.
func Freq(earfcn int) (float64, error) {
	for _, b := range table {
		if earfcn >= b.First && earfcn <= b.Last {
			return b.Low + Raster*float64(earfcn-b.First), nil
		}
	}
	// In bands 1 to 28 an uplink channel is its downlink's plus 18000.
	const uplinkOffset, lastPaired = 18000, 9659
	if down := earfcn - uplinkOffset; down >= 0 && down <= lastPaired {
		if _, err := Freq(down); err == nil {
			return 0, fmt.Errorf("EARFCN %d is an uplink channel; its downlink is %d", earfcn, down)
		}
	}
	return 0, fmt.Errorf("EARFCN %d is in no LTE downlink band", earfcn)
}

// At returns a band that holds freq. Bands overlap, so it takes the first that
// does among the preferred numbers, and then the most used.
func At(freq float64, preferred ...int) (Band, bool) {
	for _, number := range slices.Concat(preferred, slices.Concat(Tiers()...)) {
		if b, err := ByNumber(number); err == nil {
			if _, ok := b.EARFCN(freq); ok {
				return b, true
			}
		}
	}
	return Band{}, false
}

// Tiers returns every band's number, in groups in the order worth searching:
// the low bands that carry most coverage, the common higher ones, the large
// TDD bands, and the rest.
func Tiers() [][]int {
	tiers := [][]int{
		{20, 12, 13, 14, 28, 71, 5, 8, 26},
		{3, 2, 1, 66, 7, 25},
		{38, 41, 40, 39, 30, 48},
	}
	common := slices.Concat(tiers...)
	var rest []int
	for _, b := range table {
		if !slices.Contains(common, b.Number) {
			rest = append(rest, b.Number)
		}
	}
	return append(tiers, rest)
}

// Standalone reports whether a cell of this band can broadcast system
// information. Supplemental downlinks, licence-assisted access, sidelink and
// NB-IoT bands cannot (the notes to TS 36.101 table 5.5-1).
func (b Band) Standalone() bool {
	return !slices.Contains([]int{29, 32, 46, 47, 49, 67, 69, 75, 76, 103}, b.Number)
}
