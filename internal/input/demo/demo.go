// Package demo registers the "demo" driver: test cells in real time, so that
// the program can show its work with neither a radio nor a recording.
package demo

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/nrcell"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/scene"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

const (
	// The first operator's NR cell lies nrOffsetHz above its LTE cell. ownRate holds only the latter, and bothRate both.
	ownRate, bothRate = 1.92e6, 11.52e6
	nrOffsetHz        = 2.95e6

	snrDB = 20
	// hopTime is about a HackRF's.
	hopTime = 10 * time.Millisecond

	maxOperators = 12
	// silentOperator, the third, sends no warning, so that a patrol has one to name.
	silentOperator = 2

	// With the key "operators" they share band 20, too far apart for one tuning to hold two.
	bandLow, bandHigh, bandRate = 791e6, 821e6, 3.84e6
	// Without it, each frequency that the radio is tuned to has the next operator, at a place of its own.
	placeHz = 100e6
	// highestLTEHz ends the bands in which a tester looks for LTE rather than NR.
	highestLTEHz = 3e9
)

func init() {
	sdr.Register(sdr.Driver{
		Name:    "demo",
		Summary: "simulated cells that send test warnings",
		Keys:    []string{"operators", "plmn", "silent"},
		Open: func(args sdr.Args) (sdr.Radio, error) {
			s, err := newScene(args)
			if err != nil {
				return nil, err
			}
			return s.Open(), nil
		},
	})
}

func newScene(args sdr.Args) (scene.Scene, error) {
	s := scene.Scene{Limits: sdr.Limits{Rates: []float64{ownRate, bothRate}, HopTime: hopTime}, SNRdB: snrDB, Live: true, Place: places()}
	count, carrier := maxOperators, func(i int) float64 { return placeHz * float64(i) }
	if text, given := args["operators"]; given {
		var err error
		if count, err = strconv.Atoi(text); err != nil || count < 1 || count > maxOperators {
			return s, &sdr.SpecError{Reason: fmt.Sprintf("operators must be a number from 1 to %d", maxOperators)}
		}
		step := 100e3 * float64(int((bandHigh-bandLow)/100e3)/count/2)
		carrier = func(i int) float64 { return bandLow + step*float64(2*i+1) }
		s.Place, s.Limits.MinFreq, s.Limits.MaxFreq, s.Limits.Rates = nil, bandLow, bandHigh, []float64{ownRate, bandRate}
	}
	silent, err := strconv.ParseBool(cmp.Or(args["silent"], "false"))
	if err != nil {
		return s, &sdr.SpecError{Reason: "silent must be true or false"}
	}
	for i := range count {
		cell, err := newCell()
		if err != nil {
			return s, err
		}
		cell.Cell.PCI, cell.MNC, cell.Path.OffsetHz = cell.Cell.PCI+i, fmt.Sprintf("%02d", i+1), carrier(i)
		cell.Path.Skip = time.Duration(i) * 23 * time.Millisecond // operators are not in step
		if silent || i == silentOperator {
			cell.Script = nil
		}
		s.Cells = append(s.Cells, cell)
	}
	if plmn, given := args["plmn"]; given {
		if !regexp.MustCompile(`^001-\d\d\d?$`).MatchString(plmn) {
			return s, &sdr.SpecError{Reason: "plmn must be a test network, such as 001-02"}
		}
		s.Cells[0].MNC = plmn[len("001-"):]
	}
	if s.Place != nil {
		s.NR = []nrcell.Config{twin(s.Cells[0])}
	}
	return s, nil
}

// places gives each new LTE channel the place of the next operator, and any other frequency the NR cell's.
func places() func(float64) float64 {
	var tuned []float64
	return func(freq float64) float64 {
		if math.Mod(math.Round(freq), band.Raster) != 0 || freq > highestLTEHz {
			return nrOffsetHz + freq - nrcell.OnRaster(freq)
		}
		if !slices.Contains(tuned, freq) {
			tuned = append(tuned, freq)
		}
		return placeHz * float64(slices.Index(tuned, freq))
	}
}
