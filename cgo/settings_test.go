//go:build cgo && unix

package cgo

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/sdr"
)

func TestBadSettingsAreSpecErrors(t *testing.T) {
	eachModel(t, models, func(t *testing.T, m model) {
		m.plug(t)
		r := m.listen(t)
		for text, bad := range map[string]sdr.Tuning{
			"7000 MHz is outside": {Freq: 7e9, Rate: m.rate},
			"100 Msps is outside": {Freq: centre, Rate: 100e6},
			"gain of 120 dB":      {Freq: centre, Rate: m.rate, Gain: 120},
			"rate of NaN":         {Freq: centre, Rate: math.NaN()},
		} {
			err := r.Tune(bad)
			if wantError(t, err, text); !errors.As(err, new(*sdr.SpecError)) {
				t.Errorf("%v is no SpecError", err)
			}
		}
		(&meter{radio: r}).run(t, 0.01) // and the stream goes on
	})
}

func TestEveryLimitIsAccepted(t *testing.T) {
	eachModel(t, models, func(t *testing.T, m model) {
		m.plug(t)
		r := m.listen(t)
		l := r.Limits()
		if len(l.Rates) == 0 || !slices.IsSorted(l.Rates) || l.Rates[len(l.Rates)-1] < 19.2e6 {
			t.Errorf("rates %v cannot hold a 20 MHz cell", l.Rates)
		}
		for _, rate := range l.Rates {
			tune(t, r, sdr.Tuning{Freq: l.MinFreq, Rate: rate, Gain: l.MinGain})
		}
		tune(t, r, sdr.Tuning{Freq: l.MaxFreq, Rate: m.rate, Gain: l.MaxGain, Bandwidth: 1e12})
	})
}

func TestOptions(t *testing.T) {
	for _, c := range []struct {
		model
		options, noted, refused string
	}{
		{hackrfModel, ",serial=234e925f,bias=on", "bias", ""},
		{hackrfModel, ",serial=1234", "", "no HackRF found"},
		{hackrfModel, ",amp=maybe", "", "neither on nor off"},
		{bladerfModel, ",serial=f12ce,bias=on", "bias", ""},
		{bladerfModel, ",serial=1234", "", "no free bladeRF found"},
		{uhdModel, ",serial=31B92DD,antenna=TX/RX,channel=1", "antenna TX/RX 1", ""},
		{uhdModel, ",antenna=J1", "", "cannot choose antenna J1: ValueError"},
		{uhdModel, ",channel=2", "", "there is no channel 2"},
		{uhdModel, ",channel=B", "", "not a channel's number"},
		{soapyModel, ",serial=17,antenna=RX2", "antenna RX2 0", ""},
		{soapyModel, ",antenna=J1", "", "cannot choose antenna J1: no such antenna"},
		{soapyModel, ",driver=lime", "", "module is installed"},
	} {
		c.spec += c.options
		t.Run(c.spec, func(t *testing.T) {
			hardware := c.plug(t)
			if c.refused == "" {
				if c.listen(t); len(hardware.Logged(c.noted)) == 0 {
					t.Errorf("the radio never saw %q", c.noted)
				}
				return
			}
			_, err := sdr.OpenRadio(c.spec)
			wantError(t, err, c.refused)
			if len(hardware.Logged("open")) != len(hardware.Logged("close")) {
				t.Error("the device was left open")
			}
		})
	}
}

func TestProbedSpecOpens(t *testing.T) {
	want := map[string]sdr.Attached{
		"hackrf":  {Spec: "hackrf,serial=a06063c8234e925f", Label: "HackRF One"},
		"bladerf": {Spec: "bladerf,serial=f12ce1037830a1b27f3ceeba1f521413", Label: "bladeRF 2.0"},
		"uhd":     {Spec: "uhd,serial=31B92DD", Label: "B210"},
		"soapy":   {Spec: "soapy,driver=standin,serial=17", Label: "Stand-in radio"},
	}
	eachModel(t, models, func(t *testing.T, m model) {
		hardware := m.plug(t)
		found, err := probe(m.name)
		if err != nil || found.Library == "" || !slices.Equal(found.Radios, []sdr.Attached{want[m.name]}) {
			t.Fatalf("found %+v, %v", found, err)
		}
		m.spec = found.Radios[0].Spec
		closeRadio(t, m.listen(t))
		hardware.Unplug()
		if found, err := probe(m.name); err != nil || len(found.Radios) != 0 {
			t.Errorf("once unplugged, found %+v, %v", found, err)
		}
	})
}

func TestActualRateIsReadBack(t *testing.T) {
	eachModel(t, []model{
		{"fixed clock", "uhd,type=x300", uhdModel.lib, 11.52e6},
		{"bladerf", "bladerf", bladerfModel.lib, 3_840_001},
		{"soapy", "soapy", soapyModel.lib, 3_843_210},
	}, func(t *testing.T, m model) {
		hardware := m.plug(t)
		if got, actual := m.listen(t).Info().Rate, lastOf(hardware.Tunings()).Rate; got != actual || got == m.rate {
			t.Errorf("asked for %v, the radio took %v, and Info says %v", m.rate, actual, got)
		}
	})
}

func TestFixedClockOffersItsOwnRates(t *testing.T) {
	x310 := model{"x310", "uhd,type=x300", uhdModel.lib, 4e6}
	x310.plug(t)
	want := []float64{200e6 / 104, 200e6 / 52, 200e6 / 26, 200e6 / 16, 200e6 / 12, 25e6}
	if got := x310.listen(t).Limits().Rates; !slices.Equal(got, want) {
		t.Errorf("rates are %v, want %v", got, want)
	}
	if got := dividedRates(184.32e6); !slices.Equal(got, lteRates(0, 23.04e6)) {
		t.Errorf("a clock made for LTE gives %v", got)
	}
}

func TestHackRFFilterCoversTheCell(t *testing.T) {
	hardware := hackrfModel.plug(t)
	r := hackrfModel.listen(t)
	for _, c := range []struct{ rate, asked, want float64 }{
		{20e6, 0, 20e6}, {19.2e6, 0, 20e6}, {15.36e6, 0, 15e6}, {11.52e6, 0, 12e6},
		{19.2e6, 18.015e6, 20e6}, {11.52e6, 9e6, 9e6}, {11.52e6, 9.015e6, 10e6}, {9.6e6, 1.1e6, 1.75e6},
	} {
		tune(t, r, sdr.Tuning{Freq: centre, Rate: c.rate, Bandwidth: c.asked})
		if all := hardware.Tunings(); all[len(all)-1].Bandwidth != c.want {
			t.Errorf("%+v: the filter is %v", c, all[len(all)-1].Bandwidth)
		}
	}
}

func TestHackRFStagesAddUp(t *testing.T) {
	hardware := hackrfModel.plug(t)
	r := hackrfModel.listen(t)
	for _, gain := range []float64{0, 3, 7.9, 8, 23, 40, 71, 88, 101, 102} {
		tune(t, r, sdr.Tuning{Freq: centre, Rate: 20e6, Gain: gain})
		if all := hardware.Tunings(); math.Abs(all[len(all)-1].Gain-gain) > 1 {
			t.Errorf("asked for %v dB, got %v", gain, all[len(all)-1].Gain)
		}
	}
}

func TestGoodRates(t *testing.T) {
	for _, c := range []struct {
		offered spans
		want    []float64
	}{
		{spans{{225001, 300e3}, {900001, 3.2e6}}, []float64{1.92e6}},
		{spans{{1e6, 1e6}, {2e6, 2e6}, {20e6, 20e6}, {40e6, 40e6}}, []float64{2e6, 20e6}},
		{spans{{10e6, 20e6}}, []float64{11.52e6, 15.36e6, 20e6}},
		{spans{{8e3, 192e3}}, nil},
	} {
		if got := c.offered.goodRates(); !slices.Equal(got, c.want) {
			t.Errorf("%v gives %v, want %v", c.offered, got, c.want)
		}
	}
}
