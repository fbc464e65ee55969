package main

import (
	"reflect"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/lte-warnmon/lte-warnmon/monitor"
)

func TestRadioFlags(t *testing.T) {
	for line, want := range map[string][]monitor.Input{
		"--device hackrf":                                  {{Device: "hackrf"}},
		"--device hackrf --band 3,B20 --band 7":            {{Device: "hackrf", Bands: []int{3, 20, 7}}},
		"--device hackrf --earfcn 5230 --gain auto":        {{Device: "hackrf", Freq: 751e6}},
		"--device hackrf --earfcn ６２００，6400, --gain 20,5":  {{Device: "hackrf", Channels: []float64{796e6, 816e6}, Gain: new(20.5)}},
		"--device hackrf --band n78,20":                    {{Device: "hackrf", Bands: []int{20}, NRBands: []int{78}}},
		"--device hackrf --earfcn 6200,6400 --earfcn 1575": {{Device: "hackrf", Channels: []float64{796e6, 816e6, 1842.5e6}}},
		"--device hackrf,earfcn=6200,nrarfcn=632628":       {{Device: "hackrf", Channels: []float64{796e6}, NRChannels: []float64{3489.42e6}}},
		"--device uhd --freq 2.4G --rate 23.04M --bandwidth 20M --gain 0dB": {
			{Device: "uhd", Freq: 2.4e9, Rate: 23.04e6, Bandwidth: 20e6, Gain: new(0.0)},
		},
		"--device hackrf --device hackrf --earfcn 5230 --earfcn 6300 --rate 10M": {
			{Name: "hackrf", Device: "hackrf", Freq: 751e6, Rate: 10e6},
			{Name: "hackrf #2", Device: "hackrf", Freq: 806e6, Rate: 10e6},
		},
		"--device hackrf,band=3+7,serial=a --device bladerf --freq 751M": {
			{Name: "hackrf,band=3+7,serial=a", Device: "hackrf,serial=a", Bands: []int{3, 7}},
			{Name: "bladerf", Device: "bladerf", Freq: 751e6},
		},
	} {
		var f radioFlags
		fs := pflag.NewFlagSet("", pflag.ContinueOnError)
		f.register(fs)
		if err := fs.Parse(strings.Fields(line)); err != nil {
			t.Fatal(err)
		}
		if got, err := f.inputs(); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s:\ngot %+v, %v\nwant %+v", line, got, err, want)
		}
	}
}

func TestWrongFlagsAreNamed(t *testing.T) {
	for line, want := range map[string]string{
		"":                                        "--device demo",
		"a b":                                     "one recording",
		"a --device demo":                         "not both",
		"a --rate 19.2":                           "did you mean 19.2M?",
		"a --rate 250k":                           "--rate: a sample rate of 250 ksps",
		"a --rate fast":                           "--rate",
		"a --rate 5M --rate 8M":                   "given 2 times",
		"a --format cs7":                          "--format",
		"a --plmn 2341":                           "--plmn",
		"--device demo --band ,":                  "not a band",
		"a --rat gsm":                             "neither lte nor nr",
		"a --earfcn 6200,6400":                    "for a radio",
		"--device demo --nrarfcn 5":               "no NR downlink band",
		"--device demo --band n4":                 "no NR band n4",
		"a --gain 20":                             "for a radio",
		"a --rat lte --pci 504":                   "0 to 503",
		"a --pci 1008":                            "--pci",
		"--device demo --wait soon":               "--wait",
		"a --wait 5s":                             "needs --device",
		"a --duration -1s":                        "--duration",
		"a --position 91,0":                       "latitude",
		"a --position nan,0":                      "latitude",
		"--device demo --freq 751.5":              "did you mean --freq 751.5M?",
		"--device demo --freq 751G":               "did you mean --freq 751M?",
		"--device demo --freq 1.8425M":            "did you mean --freq 1842.5M?",
		"--device demo --freq 5230":               "did you mean --earfcn 5230?",
		"--device demo --earfcn 23230":            "its downlink is 5230",
		"--device demo --earfcn 751M":             "use --freq",
		"--device demo --band 15":                 "no LTE band 15",
		"--device demo --freq 751M --earfcn 5230": "not both",
		"--device demo --gain nan":                "--gain",
		"--device demo --format cs8":              "for recordings",
		"--device nosuch":                         "no driver",
		"scan":                                    "one --device",
		"scan extra":                              "extra",
	} {
		got := execute(t, "", strings.Fields(line)...)
		if got.status != statusUsage || !strings.Contains(got.stderr, want) || strings.Count(got.stderr, "\n") != 1 || got.stdout != "" {
			t.Errorf("%q: got %+v, want status 2 and one line with %q", line, got, want)
		}
	}
}
