//go:build cgo && unix

package cgo

import (
	"errors"
	"math"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/test/fakeradio"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

func TestEverySampleArrivesInOrder(t *testing.T) {
	versions := []model{
		oldHackRFModel,
		{"bladerf 2.6", "bladerf", fakeradio.LibBladeRF26, 3.84e6},
		{"soapy 0.7", "soapy", fakeradio.LibSoapy07, 3.84e6},
	}
	eachModel(t, slices.Concat(models, versions), func(t *testing.T, m model) {
		hardware := m.plug(t)
		r := m.listen(t)
		heard := meter{radio: r, hz: offset}
		heard.run(t, 1.2*queueSeconds) // so that the queue wraps
		if heard.lost != 0 || heard.slips != 0 || heard.changes != 1 || math.Abs(heard.levelDBFS()+20) > 1 {
			t.Errorf("heard %+v at %.1f dBFS, want an unbroken tone at -20", heard, heard.levelDBFS())
		}
		if info := r.Info(); info.Freq != centre || info.Rate != m.rate || !info.Live || info.Start.IsZero() {
			t.Errorf("Info is %+v", info)
		}
		closeRadio(t, r)
		if n := len(hardware.Logged("close")); n != 1 {
			t.Errorf("the device was closed %d times", n)
		}
	})
}

func TestTuneDropsOldSamples(t *testing.T) {
	eachModel(t, models, func(t *testing.T, m model) {
		m.plug(t)
		r := m.listen(t)
		(&meter{radio: r}).run(t, 0.02)
		time.Sleep(50 * time.Millisecond) // old samples pile up
		tune(t, r, sdr.Tuning{Freq: centre + 500e3, Rate: m.rate, Gain: r.Limits().Gain + 6})
		heard := meter{radio: r, hz: offset - 500e3}
		heard.run(t, 0.1)
		if heard.slips != 0 || heard.changes != 1 || math.Abs(heard.levelDBFS()+14) > 1 {
			t.Errorf("heard %+v at %.1f dBFS, want an unbroken tone at -14", heard, heard.levelDBFS())
		}
	})
}

// overrun makes the radio drop some samples mid-stream, and returns what was heard.
func overrun(t *testing.T, hardware *fakeradio.Radio, r sdr.Radio, samples int) meter {
	t.Helper()
	heard := meter{radio: r, hz: offset}
	heard.run(t, 0.05)
	hardware.Overrun(samples)
	for range 200 {
		if heard.run(t, 0.05); heard.lost > 0 {
			break
		}
	}
	heard.run(t, 0.05)
	return heard
}

func TestOverrunIsMeasured(t *testing.T) {
	const dropped = 200_000
	eachModel(t, models, func(t *testing.T, m model) {
		heard := overrun(t, m.plug(t), m.listen(t), dropped)
		ok := heard.lost == dropped && heard.slips == 0
		switch m.name {
		case "hackrf": // is polled, so the gap may be reported late
			ok = heard.lost == dropped && heard.slips <= 2
		case "soapy": // has no timestamps, so a late thread adds to the estimate
			ok = heard.lost > 0.9*dropped && float64(heard.lost) < dropped+2*m.rate && heard.slips <= 1
		}
		if !ok {
			t.Errorf("dropped %d, and heard %+v", dropped, heard)
		}
	})
}

func TestSlowReader(t *testing.T) {
	bladerfModel.plug(t)
	heard := meter{radio: bladerfModel.listen(t), hz: offset}
	heard.run(t, 0.01)

	start := time.Now()
	time.Sleep(250 * time.Millisecond)
	heard.run(t, 0.3)
	if heard.lost != 0 && time.Since(start).Seconds() < queueSeconds {
		t.Errorf("a short pause lost %d samples", heard.lost)
	}

	for try := 0; heard.lost == 0 && try < 10; try++ {
		time.Sleep(time.Duration(1.4 * queueSeconds * float64(time.Second)))
		heard.run(t, 1.2*queueSeconds)
	}
	if heard.lost == 0 || heard.slips != 0 {
		t.Errorf("after a long pause heard %+v, want a gap of the right size", heard)
	}
}

func TestReadAllocatesNothing(t *testing.T) {
	eachModel(t, models, func(t *testing.T, m model) {
		m.plug(t)
		r, buf := m.listen(t), make([]byte, 1<<16)
		allocations := testing.AllocsPerRun(50, func() {
			if _, err := r.Read(buf); err != nil {
				t.Error(err)
			}
		})
		if allocations != 0 {
			t.Errorf("%v allocations in each Read", allocations)
		}
	})
}

func TestUnplugAndReopen(t *testing.T) {
	eachModel(t, models, func(t *testing.T, m model) {
		hardware := m.plug(t)
		r := m.listen(t)
		hardware.Unplug()
		wantError(t, readUntilError(r), "may be unplugged")
		wantError(t, r.Tune(sdr.Tuning{Freq: centre, Rate: m.rate, Gain: 20}), "cannot tune")
		closeRadio(t, r)

		_, err := sdr.OpenRadio(m.spec)
		wantError(t, err, "found; ")
		if errors.As(err, new(*sdr.SpecError)) {
			t.Errorf("%v blames the spec", err)
		}

		hardware.Plug()
		heard := meter{radio: m.listen(t), hz: offset}
		if heard.run(t, 0.05); math.Abs(heard.levelDBFS()+20) > 1 {
			t.Errorf("after reopening the tone is at %.1f dBFS", heard.levelDBFS())
		}
	})
}

func TestStall(t *testing.T) {
	// Each driver has a library of its own, so all can wait at once.
	ended := make(chan error, len(models))
	for _, m := range models {
		hardware := m.plug(t)
		r := m.listen(t)
		hardware.Stall()
		go func() { ended <- readUntilError(r) }()
	}
	for range models {
		wantError(t, <-ended, "stalled")
	}
}

func TestCloseEndsRead(t *testing.T) {
	eachModel(t, models, func(t *testing.T, m model) {
		m.plug(t)
		r := m.listen(t)
		ended := make(chan error)
		go func() { ended <- readUntilError(r) }()
		time.Sleep(20 * time.Millisecond)
		closeRadio(t, r)
		if err := <-ended; !errors.Is(err, os.ErrClosed) {
			t.Errorf("Read ended with %v", err)
		}
		if err := r.Tune(sdr.Tuning{Freq: centre, Rate: m.rate}); !errors.Is(err, os.ErrClosed) {
			t.Errorf("Tune after Close: %v", err)
		}
	})
}

// BenchmarkHackRF reports the median age, at 20 Msps, of the oldest sample that a Read hands over.
func BenchmarkHackRF(b *testing.B) {
	fakeradio.HackRF(b).Setenv()
	r, err := sdr.OpenRadio("hackrf")
	if err == nil {
		defer r.Close() //nolint:errcheck // it never fails
		err = r.Tune(sdr.Tuning{Freq: centre, Rate: 20e6, Gain: 40})
	}
	if err != nil {
		b.Fatal(err)
	}
	var delays []float64
	buf, samples := make([]byte, 1<<18), 0
	b.ReportAllocs()
	for b.Loop() {
		chunk, err := r.Read(buf)
		if err != nil {
			b.Fatal(err)
		}
		delays = append(delays, time.Since(r.Info().Start).Seconds()-float64(samples)/20e6)
		samples += chunk.Samples
	}
	slices.Sort(delays)
	b.ReportMetric(1e3*delays[len(delays)/2], "ms-oldest-sample")
}
