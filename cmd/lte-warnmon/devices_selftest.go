package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/internal/input/pilot"
	"github.com/lte-warnmon/lte-warnmon/internal/input/selftest"
	"github.com/lte-warnmon/lte-warnmon/monitor"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// selfTestFlags are those of the radio flags that mean something to devices --test.
type selfTestFlags struct{ radio radioFlags }

func (f *selfTestFlags) register(fs *pflag.FlagSet) {
	var all pflag.FlagSet
	f.radio.register(&all)
	for _, own := range [][2]string{
		{"device", "the `spec` of the radio to test (default: the first that is found)"},
		{"freq", "the `frequency` of an LTE cell to test it against (default: search the bands)"},
		{"earfcn", "that frequency as a `channel` number"},
		{"band", "search only these `bands` for the cell"},
		{"rate", "the sample `rate` to test (default: the radio's highest)"},
	} {
		flag := all.Lookup(own[0])
		flag.Usage = own[1]
		fs.AddFlag(flag)
	}
}

func (f *selfTestFlags) run(cmd *cobra.Command, asJSON bool) error {
	in, library, err := f.choose(cmd.ErrOrStderr())
	if err != nil {
		return err
	}
	report := selftest.NewReport(cmd.Root().Version, in.Device, library)
	text := cmd.OutOrStdout()
	if asJSON {
		text = io.Discard
	}
	err = report.Run(cmd.Context(), func() (sdr.Radio, error) { return sdr.OpenRadio(in.Device) }, cellPlace(in), text)
	if err == nil && asJSON {
		err = json.NewEncoder(cmd.OutOrStdout()).Encode(report)
	}
	if failed := report.Failed(); err == nil && len(failed) > 0 {
		err = fmt.Errorf("the radio failed the test of: %s", strings.Join(failed, ", "))
	}
	return explain(err)
}

// choose returns the radio to test, and the version of its library.
func (f *selfTestFlags) choose(advice io.Writer) (in monitor.Input, library string, err error) {
	if len(f.radio.devices) > 1 {
		return in, "", usageError("--test takes one --device at a time")
	}
	if len(f.radio.devices) == 0 {
		reports := probeDrivers()
		i := slices.IndexFunc(reports, func(r driverReport) bool { return len(r.Radios) > 0 })
		if i < 0 {
			return in, "", cmp.Or(writeDriverTable(advice, reports), errors.New("there is no radio to test; one behind rtl_tcp needs --device"))
		}
		f.radio.devices, library = []string{reports[i].Radios[0].Spec}, reports[i].Library
	} else {
		name, _, _ := strings.Cut(strings.ToLower(f.radio.devices[0]), ",")
		for _, d := range sdr.Drivers() {
			if name != "" && (name == d.Name || name == d.Alias) {
				library = probeDriver(d).Library
			}
		}
	}
	inputs, err := f.radio.inputs()
	if err != nil {
		return in, "", err
	}
	return inputs[0], library, nil
}

// cellPlace says where to look for an LTE cell.
func cellPlace(in monitor.Input) pilot.Settings {
	s := pilot.Settings{Freq: in.Freq, Rate: in.Rate}
	for _, freq := range in.Channels {
		s.Channels = append(s.Channels, pilot.Channel{Freq: freq})
	}
	for _, number := range in.Bands {
		s.Bands = append(s.Bands, band.ID{Number: number})
	}
	return s
}
