package main

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/units"
	"github.com/lte-warnmon/lte-warnmon/monitor"
)

func setFreq(in *monitor.Input, value string) (err error) {
	// A converter or a cable may put a cell outside the bands, but not this far.
	const lowest, highest = 10e6, 10e9
	if in.Freq, err = units.Parse(value); err != nil || in.Freq >= lowest && in.Freq <= highest {
		return err
	}
	var meant []string
	if freq, ok := units.Unslip(in.Freq, func(freq float64) bool { b, ok := band.At(freq); return ok && b.Standalone() }); ok {
		meant = append(meant, "--freq "+units.Flag(freq))
	}
	if n, err := strconv.Atoi(value); err == nil {
		if _, err := band.Freq(n); err == nil {
			meant = append(meant, "--earfcn "+value)
		}
	}
	text := units.Hz(in.Freq) + " is far from every band"
	if meant == nil {
		return errors.New(text + "; write it with its unit, as in 751M")
	}
	return fmt.Errorf("%s; did you mean %s?", text, strings.Join(meant, " or "))
}

func setEARFCN(in *monitor.Input, value string) (err error) {
	in.Channels, err = parseChannels(value, "5230", band.Freq)
	return err
}

func setNRARFCN(in *monitor.Input, value string) (err error) {
	in.NRChannels, err = parseChannels(value, "632628", band.NRFreq)
	return err
}

func parseChannels(value, example string, freqOf func(int) (float64, error)) (freqs []float64, err error) {
	for _, item := range listItems(value) {
		n, err := units.Int(item)
		if err != nil {
			return nil, fmt.Errorf("%q is not a channel number such as %s; for a frequency use --freq", item, example)
		}
		freq, err := freqOf(int(n))
		if err != nil {
			return nil, err
		}
		freqs = append(freqs, freq)
	}
	return freqs, nil
}

func setBands(in *monitor.Input, value string) error {
	for _, item := range listItems(strings.ToLower(value)) {
		number, nr := strings.CutPrefix(item, "n")
		typed, err := units.Int(strings.TrimPrefix(number, "b"))
		if err != nil {
			return fmt.Errorf("%q is not a band such as 3, 20 or n78", item)
		}
		n := int(typed)
		if _, err := (band.ID{NR: nr, Number: n}).Range(); err != nil {
			return err
		}
		if nr {
			in.NRBands = append(in.NRBands, n)
		} else {
			in.Bands = append(in.Bands, n)
		}
	}
	return nil
}

var rateRange = fmt.Sprintf("%g to %g Msps", rat.MinRate/1e6, rat.MaxRate/1e6)

func usableRate(rate float64) bool { return rate >= rat.MinRate && rate <= rat.MaxRate }

func setRate(in *monitor.Input, value string) (err error) {
	if in.Rate, err = units.Parse(value); err != nil || usableRate(in.Rate) {
		return err
	}
	return outOfRange(in.Rate, usableRate, "a sample rate of "+units.Rate(in.Rate)+" is outside "+rateRange)
}

func setBandwidth(in *monitor.Input, value string) (err error) {
	usable := func(width float64) bool { return width >= 1e6 && width <= 200e6 }
	if in.Bandwidth, err = units.Parse(value); err != nil || usable(in.Bandwidth) {
		return err
	}
	return outOfRange(in.Bandwidth, usable, units.Hz(in.Bandwidth)+" is outside 1 to 200 MHz")
}

func outOfRange(v float64, usable func(float64) bool, text string) error {
	if meant, ok := units.Unslip(v, usable); ok {
		return fmt.Errorf("%s; did you mean %s?", text, units.Flag(meant))
	}
	return errors.New(text)
}

func setGain(in *monitor.Input, value string) error {
	text := strings.TrimSpace(strings.TrimSuffix(strings.ToLower(value), "db"))
	if text == "auto" {
		return nil
	}
	gain, err := strconv.ParseFloat(strings.NewReplacer(",", ".", "−", "-").Replace(text), 64)
	if err != nil || math.IsNaN(gain) || math.IsInf(gain, 0) {
		return fmt.Errorf("%q is neither a number of dB nor auto", value)
	}
	in.Gain = &gain
	return nil
}
