package main

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/spf13/pflag"

	"github.com/lte-warnmon/lte-warnmon/event"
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
	{"earfcn", "the frequency as an LTE downlink `channel` number; a list, such as 6200,6400, is patrolled", false, setEARFCN},
	{"nrarfcn", "the frequency as an NR `channel` number, at or near the SSB; or a list", false, setNRARFCN},
	{"band", "search only these `bands`, such as 3,20,n78", true, setBands},
	{"rate", "the sample `rate`, such as 19.2M (default: from the file, or to suit the cells)", false, setRate},
	{"bandwidth", "the `width` of the radio's filter, such as 20M (default: to suit the rate)", true, setBandwidth},
	{"gain", "the radio's gain in `dB` (default: automatic)", true, setGain},
}

// radioFlags say which radios to use and where to listen.
type radioFlags struct {
	devices  []string
	tuning   map[string]*[]string
	pci, rat string
	plmns    []string
}

func (f *radioFlags) register(fs *pflag.FlagSet) {
	group(fs, "Input", func() {
		fs.StringArrayVar(&f.devices, "device", nil, "a radio's `spec`, NAME[,key=value...]: hackrf, bladerf, uhd, soapy, rtltcp, zmq or demo; repeatable")
		f.tuning = map[string]*[]string{}
		for _, t := range tuningFlags {
			f.tuning[t.name] = fs.StringArray(t.name, nil, t.usage)
		}
	})
	group(fs, "Which cells", func() {
		fs.StringVar(&f.pci, "pci", "", "follow only the cell with this physical `identity`")
		fs.StringSliceVar(&f.plmns, "plmn", nil, "watch only these `operators`, such as 234-15,234-20")
		fs.StringVar(&f.rat, "rat", "", "receive only this `technology`: lte or nr (default: both)")
	})
}

// choose sets the options that say which cells to follow.
func (f *radioFlags) choose(opt *monitor.Options) (err error) {
	if opt.PCI, err = parsePCI(f.pci); err != nil {
		return err
	}
	technologies := map[string]string{"": "", "both": "", "lte": "lte", "4g": "lte", "nr": event.NR, "5g": event.NR}
	var known bool
	if opt.RAT, known = technologies[strings.ToLower(strings.TrimSpace(f.rat))]; !known {
		return usageError("--rat: %q is neither lte nor nr", f.rat)
	}
	if opt.RAT == "lte" && opt.PCI != nil && *opt.PCI >= lteIdentities {
		return usageError("--pci: an LTE cell has one from 0 to %d", lteIdentities-1)
	}
	for _, text := range f.plmns {
		parts := regexp.MustCompile(`^\s*(\d{3})[-/ ]?(\d{2,3})\s*$`).FindStringSubmatch(text)
		if parts == nil {
			return usageError("--plmn: %q is not a country and network code such as 234-15", text)
		}
		opt.PLMNs = append(opt.PLMNs, parts[1]+"-"+parts[2])
	}
	return nil
}

// How many physical cell identities there are (TS 36.211 6.11, TS 38.211 7.4.2.1).
const lteIdentities, nrIdentities = 504, 1008

// parsePCI reads the value of --pci, and gives nil for none.
func parsePCI(text string) (*int, error) {
	if text == "" {
		return nil, nil
	}
	pci, err := units.Int(text)
	if err != nil || pci >= nrIdentities {
		return nil, usageError("--pci: %q is not a number from 0 to %d", text, nrIdentities-1)
	}
	return new(int(pci)), nil
}

// values returns the tuning flags for input i of n. A flag given once is for all, and one given n times is for each in turn.
func (f *radioFlags) values(i, n int) (map[string]string, error) {
	values := map[string]string{}
	for _, t := range tuningFlags {
		switch given := *f.tuning[t.name]; {
		case len(given) == 0:
		case len(given) == n:
			values[t.name] = given[i]
		case len(given) == 1 || slices.Contains(listFlags, t.name):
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
	if channels := slices.Concat(in.Channels, in.NRChannels); len(channels) > 1 {
		return sdr.Overrides{}, usageError("a recording has one centre; a list of channels is for a radio")
	} else if len(channels) == 1 {
		in.Freq = channels[0]
	}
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

// whereFlags each say where to listen, so only one of them may apply, or else both kinds of channel.
var whereFlags = []string{"freq", "earfcn", "nrarfcn", "band"}

// listFlags take several values, with commas between them, or in a spec with plus signs.
var listFlags = whereFlags[1:]

func listItems(value string) []string {
	items := strings.FieldsFunc(value, func(r rune) bool { return strings.ContainsRune(",+;，、", r) || unicode.IsSpace(r) })
	if len(items) == 0 {
		return []string{value} // to be refused by name
	}
	return items
}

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
	if len(where) > 1 && !slices.Equal(where, []string{"earfcn", "nrarfcn"}) {
		return in, usageError("give --%s or --%s, not both", where[0], where[len(where)-1])
	}
	if len(in.Channels) == 1 && in.NRChannels == nil {
		in.Freq, in.Channels = in.Channels[0], nil
	}
	return in, nil
}
