//go:build cgo && unix

package cgo

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/test/fakeradio"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

var plutoModel = model{"pluto", "soapy", fakeradio.SoapyPluto, 3.84e6}

func TestSlowLinkIsNoticed(t *testing.T) {
	if testing.Short() {
		t.Skip("runs in real time")
	}
	for _, c := range []struct {
		model
		link, asked, fits float64
	}{
		{uhdModel, 2.6e6, 3.84e6, 1.92e6},     // says so with timestamps
		{hackrfModel, 10.5e6, 15.36e6, 9.6e6}, // with counters
		{plutoModel, 2.6e6, 3.84e6, 1.92e6},   // not at all
	} {
		t.Run(c.name, func(t *testing.T) {
			c.plug(t).Link(c.link)
			c.rate = c.asked
			r := c.listen(t)
			heard := meter{radio: r}
			for float64(heard.position) < 20*c.rate && r.Limits().LinkRate == 0 {
				heard.run(t, 0.1)
			}
			if l := r.Limits(); math.Abs(l.LinkRate/c.link-1) > 0.2 || heard.lost == 0 || slices.Contains(l.Rates, c.asked) || l.Rates[0] != c.fits {
				t.Errorf("%d samples were lost, and Limits is %+v", heard.lost, l)
			}
		})
	}
}

func TestBackwardGainIsTurnedRound(t *testing.T) {
	eachModel(t, []model{soapyModel, {"sdrplay", "soapy", fakeradio.SoapySDRplay, 3.84e6}}, func(t *testing.T, m model) {
		hardware := m.plug(t)
		r := m.listen(t)
		if first := hardware.Tunings()[0]; first.Rate != 1.92e6 {
			t.Errorf("the gain was tried at %+v", first)
		}
		for _, gain := range []float64{36, 46, 26} {
			hop(t, r, centre, gain)
			heard := meter{radio: r, hz: offset}
			if heard.run(t, 0.01); math.Abs(heard.levelDBFS()-(gain-56)) > 1 {
				t.Errorf("a gain of %v dB gives %.1f dBFS", gain, heard.levelDBFS())
			}
		}
	})
}

func TestOnlyModulesTimestampsAreOnProbation(t *testing.T) {
	eachModel(t, []model{uhdModel, soapyModel}, func(t *testing.T, m model) {
		m.plug(t)
		if trusted := m.listen(t).(*radio).reader.clock.GoodStamps; trusted != (m == uhdModel) {
			t.Errorf("trusted from the start: %v", trusted)
		}
	})
}

func TestUnderstatedFullScaleIsCorrected(t *testing.T) {
	eachModel(t, []model{soapyModel, {"wide", "soapy", fakeradio.SoapyWide, 3.84e6}}, func(t *testing.T, m model) {
		m.plug(t)
		r := m.listen(t)
		hop(t, r, centre, 60) // which clips
		(&meter{radio: r}).run(t, 0.01)
		hop(t, r, centre, 36)
		heard := meter{radio: r, hz: offset}
		if heard.run(t, 0.01); math.Abs(heard.levelDBFS()+20) > 1 {
			t.Errorf("the tone is at %.1f dBFS of %v", heard.levelDBFS(), r.Info().FullScale)
		}
	})
}

func TestFilterBeyondThoseListed(t *testing.T) {
	hardware := plutoModel.plug(t)
	r := plutoModel.listen(t)
	for _, c := range []struct{ asked, want float64 }{{18e6, 18e6}, {5e6, 5e6}, {20e6, 10e6}} { // the radio refuses the last
		tune(t, r, sdr.Tuning{Freq: centre, Rate: 20e6, Bandwidth: c.asked})
		if took := lastOf(hardware.Tunings()).Bandwidth; took != c.want || r.Info().Bandwidth != c.want {
			t.Errorf("%+v: the filter is %v, and Info says %v", c, took, r.Info().Bandwidth)
		}
	}
}

func TestHackRFOpenErrorsNameTheCause(t *testing.T) {
	hardware := hackrfModel.plug(t)
	specs := hardware.Attach(2)
	hackrfModel.listen(t)
	_, err := sdr.OpenRadio(specs[0])
	wantError(t, err, "no other program has it")
	second := model{spec: specs[1], rate: 9.6e6}
	(&meter{radio: second.listen(t)}).run(t, 0.01)

	hardware.Forbid()
	for _, spec := range []string{"hackrf", specs[1]} {
		_, err = sdr.OpenRadio(spec)
		wantError(t, err, "udev")
	}
	found, err := probe("hackrf")
	if wantError(t, err, "udev"); len(found.Radios) != 2 {
		t.Errorf("found %+v", found)
	}
}

// The module's timestamps count bytes, so each buffer seems to follow a gap as long as itself.
func TestRealSoapyRTLSDR(t *testing.T) {
	if testing.Short() {
		t.Skip("runs in real time")
	}
	if !fakeradio.Isolated(t) {
		return
	}
	m := model{"rtlsdr", "soapy,driver=rtlsdr", fakeradio.SoapyRTLSDR, 1.92e6}
	m.plugTwoTones(t)
	r := m.listen(t)
	heard := meter{radio: r, hz: offset}
	if heard.run(t, 1.5); heard.lost != 0 || heard.slips != 0 {
		t.Errorf("heard %+v, want an unbroken tone", heard)
	}
	tune(t, r, sdr.Tuning{Freq: centre, Rate: m.rate, Gain: r.Limits().Gain})
	patrol(t, r, 6)
}

func TestRealRTLTCP(t *testing.T) {
	if testing.Short() {
		t.Skip("runs in real time")
	}
	dongle, spec := fakeradio.RealRTLTCP(t, fakeradio.E4000, fakeradio.Tone(centre+offset), fakeradio.Tone(elsewhere+otherOffset))
	r := model{spec: spec, rate: 1.92e6}.listen(t)
	(&meter{radio: r}).run(t, 0.5) // until the clock knows when samples are on time
	tune(t, r, sdr.Tuning{Freq: centre, Rate: 1.92e6, Gain: r.Limits().Gain})
	patrol(t, r, 4) // whose 30 dB is not among the tuner's gains
	if all := dongle.Tunings(); !slices.Contains(all, sdr.Tuning{Freq: elsewhere, Rate: 1.92e6, Gain: 29}) {
		t.Errorf("the dongle was set to %+v", all)
	}

	dongle.Stall() // so that old samples come late
	time.Sleep(200 * time.Millisecond)
	time.AfterFunc(300*time.Millisecond, dongle.Mend)
	hop(t, r, elsewhere, r.Limits().Gain)
	fresh := meter{radio: r, hz: otherOffset}
	if fresh.run(t, 0.02); fresh.slips != 0 {
		t.Errorf("after a backlog heard %+v", fresh)
	}

	dongle.Link(1.2e6)
	heard := meter{radio: r}
	for heard.position < 40e6 && r.Limits().LinkRate == 0 {
		heard.run(t, 0.1)
	}
	if l := r.Limits(); math.Abs(l.LinkRate/1.2e6-1) > 0.25 {
		t.Errorf("over a slow link Limits is %+v", l)
	}
}

type claimsRate struct {
	device
	rate float64
}

func (c claimsRate) setRate(_, _ float64) (rate, width float64, err error) { return c.rate, 0, nil }

func TestAbsurdRateIsRefused(t *testing.T) {
	for _, rate := range []float64{0, math.NaN(), 1e12} {
		s := session{device: claimsRate{rate: rate}, traits: hackrfTraits}
		wantError(t, s.set(new(change), sdr.Tuning{Rate: 20e6}, true), "the radio reports")
	}
}
