package main

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/units"
	"github.com/lte-warnmon/lte-warnmon/monitor"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// A tuningFlag is a flag that can also be a key in one radio's spec.
type tuningFlag struct {
	name, usage string
	radioOnly   bool
	set         func(in *monitor.Input, value string) error
}

var tuningFlags = []tuningFlag{
	{"freq", "the centre `frequency`, such as 751M (default: search the bands)", false, setFreq},
	{"earfcn", "the frequency as a downlink `channel` number", false, setEARFCN},
	{"band", "search only these `bands`, such as 3,20", true, setBands},
	{"rate", "the sample `rate`, such as 19.2M (default: from the file, or to suit the cells)", false, setRate},
	{"bandwidth", "the `width` of the radio's filter, such as 20M (default: to suit the rate)", true, setBandwidth},
	{"gain", "the radio's gain in `dB` (default: automatic)", true, setGain},
}

// radioFlags say which radios to use and where to listen.
type radioFlags struct {
	devices []string
	tuning  map[string]*[]string
	pci     string
}

func (f *radioFlags) register(fs *pflag.FlagSet) {
	fs.StringArrayVar(&f.devices, "device", nil, "a radio's `spec`, NAME[,key=value...]: hackrf, bladerf, uhd, soapy, rtltcp, zmq or demo; repeatable")
	f.tuning = map[string]*[]string{}
	for _, t := range tuningFlags {
		f.tuning[t.name] = fs.StringArray(t.name, nil, t.usage)
	}
	fs.StringVar(&f.pci, "pci", "", "follow only the cell with this physical `identity`")
}

func (f *radioFlags) cell() (*int, error) { return parsePCI(f.pci) }

// parsePCI reads the value of --pci, and gives nil for none.
func parsePCI(text string) (*int, error) {
	const identities = 504 // TS 36.211 6.11
	if text == "" {
		return nil, nil
	}
	pci, err := strconv.Atoi(text)
	if err != nil || pci < 0 || pci >= identities {
		return nil, usageError("--pci: %q is not a number from 0 to %d", text, identities-1)
	}
	return &pci, nil
}

// values returns the tuning flags for input i of n. A flag given once is for all, and one given n times is for each in turn.
func (f *radioFlags) values(i, n int) (map[string]string, error) {
	values := map[string]string{}
	for _, t := range tuningFlags {
		switch given := *f.tuning[t.name]; {
		case len(given) == 0:
		case len(given) == n:
			values[t.name] = given[i]
		case len(given) == 1 || t.name == "band":
			values[t.name] = strings.Join(given, ",")
		default:
			return nil, usageError("--%s is given %d times; give it once, or once for each --device", t.name, len(given))
		}
	}
	return values, nil
}

func (f *radioFlags) forRecording() (sdr.Overrides, error) {
	values, err := f.values(0, 1)
	if err != nil {
		return sdr.Overrides{}, err
	}
	for _, t := range tuningFlags {
		if _, given := values[t.name]; given && t.radioOnly {
			return sdr.Overrides{}, usageError("--%s is for a radio, not a recording", t.name)
		}
	}
	in, err := tuned(values)
	return sdr.Overrides{Rate: in.Rate, Freq: in.Freq}, err
}

func (f *radioFlags) inputs() ([]monitor.Input, error) {
	var inputs []monitor.Input
	for i, spec := range f.devices {
		values, err := f.values(i, len(f.devices))
		if err != nil {
			return nil, err
		}
		device := takeTuning(values, spec)
		in, err := tuned(values)
		if err != nil {
			return nil, err
		}
		if in.Device = device; len(f.devices) > 1 {
			in.Name = spec
			if slices.Contains(f.devices[:i], spec) {
				in.Name = fmt.Sprintf("%s #%d", spec, i+1)
			}
		}
		inputs = append(inputs, in)
	}
	return inputs, nil
}

// whereFlags each say where to listen, so only one of them may apply.
var whereFlags = []string{"freq", "earfcn", "band"}

// takeTuning moves a spec's tuning keys into values, and returns what is left for the driver.
func takeTuning(values map[string]string, spec string) string {
	own := map[string]string{}
	parts := slices.DeleteFunc(strings.Split(spec, ","), func(part string) bool {
		key, value, hasValue := strings.Cut(part, "=")
		key = strings.ToLower(strings.TrimSpace(key))
		if !hasValue || !slices.ContainsFunc(tuningFlags, func(t tuningFlag) bool { return t.name == key }) {
			return false
		}
		own[key] = value
		if slices.Contains(whereFlags, key) {
			maps.DeleteFunc(values, func(name, _ string) bool { return slices.Contains(whereFlags, name) })
		}
		return true
	})
	maps.Copy(values, own)
	return strings.Join(parts, ",")
}

func tuned(values map[string]string) (in monitor.Input, err error) {
	var where []string
	for _, t := range tuningFlags {
		value, given := values[t.name]
		if !given {
			continue
		}
		if err := t.set(&in, strings.TrimSpace(value)); err != nil {
			return in, usageError("--%s: %w", t.name, err)
		}
		if slices.Contains(whereFlags, t.name) {
			where = append(where, t.name)
		}
	}
	if len(where) > 1 {
		return in, usageError("give --%s or --%s, not both", where[0], where[1])
	}
	return in, nil
}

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
	text := units.Hz(in.Freq) + " is far from every LTE band"
	if meant == nil {
		return errors.New(text + "; write it with its unit, as in 751M")
	}
	return fmt.Errorf("%s; did you mean %s?", text, strings.Join(meant, " or "))
}

func setEARFCN(in *monitor.Input, value string) error {
	n, err := strconv.Atoi(value)
	if err != nil {
		return fmt.Errorf("%q is not a channel number such as 5230; for a frequency use --freq", value)
	}
	in.Freq, err = band.Freq(n)
	return err
}

func setBands(in *monitor.Input, value string) error {
	for word := range strings.SplitSeq(strings.ReplaceAll(value, "+", ","), ",") {
		n, err := strconv.Atoi(strings.TrimLeft(strings.TrimSpace(word), "bB"))
		if err != nil {
			return fmt.Errorf("%q is not a band number such as 3 or 20", word)
		}
		if _, err := band.ByNumber(n); err != nil {
			return err
		}
		in.Bands = append(in.Bands, n)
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
	gain, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(gain) || math.IsInf(gain, 0) {
		return fmt.Errorf("%q is neither a number of dB nor auto", value)
	}
	in.Gain = &gain
	return nil
}
