//go:build cgo && unix

package cgo

import (
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/test/fakeradio"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

const (
	elsewhere   = 806e6
	otherOffset = -234_569
)

var (
	oldHackRFModel = model{"hackrf 2021", "hackrf", fakeradio.HackRF2021, 9.6e6}
	proModel       = model{"hackrf pro", "hackrf", fakeradio.HackRFPro, 9.6e6}
)

func (m model) plugTwoTones(t *testing.T) *fakeradio.Radio {
	t.Helper()
	hardware := fakeradio.New(t, m.lib, fakeradio.Tone(centre+offset), fakeradio.Tone(elsewhere+otherOffset))
	hardware.Retune(3 * time.Millisecond)
	hardware.Setenv()
	return hardware
}

// patrol hops between two tones. Each keeps its phase only if no sample is stale and all are counted.
func patrol(t *testing.T, r sdr.Radio, hops int) {
	t.Helper()
	meters := []*meter{{radio: r, hz: offset}, {radio: r, hz: otherOffset}}
	meters[0].run(t, 0.3)
	for i := 1; i <= hops; i++ {
		from, to := meters[1-i%2], meters[i%2]
		if i%5 == 0 {
			time.Sleep(30 * time.Millisecond) // old samples pile up
			hop(t, r, 1e9, r.Limits().Gain)   // and two hops add up
		}
		hop(t, r, []float64{centre, elsewhere}[i%2], r.Limits().Gain+float64(6*(i%2)))
		to.position = from.position
		to.run(t, 0.02)
	}
	for i, m := range meters {
		if m.slips != 0 || m.changes != hops/2+1-i || math.Abs(m.weakestDBFS()+float64(20-6*i)) > 1.5 {
			t.Errorf("tone %d was heard as %+v, and at %.1f dBFS at worst", i, m, m.weakestDBFS())
		}
	}
}

func hop(t *testing.T, r sdr.Radio, freq, gain float64) {
	t.Helper()
	if err := r.(sdr.Hopper).Hop(freq, gain); err != nil || r.Info().Freq != freq {
		t.Fatalf("after a hop to %v Info is %+v: %v", freq, r.Info(), err)
	}
}

func TestHopKeepsCount(t *testing.T) {
	eachModel(t, slices.Concat(models, []model{oldHackRFModel}), func(t *testing.T, m model) {
		hardware := m.plugTwoTones(t)
		r := m.listen(t)
		before := len(hardware.Logged("start"))
		patrol(t, r, 12)
		if starts := len(hardware.Logged("start")) - before; starts != 0 || r.Limits().HopTime == 0 {
			t.Errorf("the stream was started again %d times, and a hop is said to take %v", starts, r.Limits().HopTime)
		}
	})
}

func TestHopRefusals(t *testing.T) {
	bladerfModel.plug(t)
	r, err := sdr.OpenRadio("bladerf")
	if err != nil {
		t.Fatal(err)
	}
	defer closeRadio(t, r)
	wantError(t, r.(sdr.Hopper).Hop(centre, 20), "not tuned")
	tune(t, r, sdr.Tuning{Freq: centre, Rate: 3.84e6})
	if err := r.(sdr.Hopper).Hop(7e9, 20); !errors.As(err, new(*sdr.SpecError)) {
		t.Errorf("a hop out of range gives %v", err)
	}
	(&meter{radio: r}).run(t, 0.01) // and the stream goes on
}

// A HackRF must never be stopped: libhackrf 2021.03 cannot start it again.
func TestHackRFChangesRateWhileStreaming(t *testing.T) {
	eachModel(t, []model{hackrfModel, proModel, oldHackRFModel}, func(t *testing.T, m model) {
		hardware := m.plug(t)
		r := m.listen(t)
		for _, rate := range []float64{20e6, 9.6e6, 11.52e6} {
			tune(t, r, sdr.Tuning{Freq: centre, Rate: rate, Gain: 40})
			heard := meter{radio: r, hz: offset}
			if heard.run(t, 0.05); heard.lost != 0 || heard.slips != 0 || math.Abs(heard.weakestDBFS()+20) > 1.5 {
				t.Errorf("at %v Msps heard %+v, at %.1f dBFS at worst", rate/1e6, heard, heard.weakestDBFS())
			}
		}
		if starts := len(hardware.Logged("start")); starts != 1 {
			t.Errorf("the stream was started %d times", starts)
		}
	})
}

// BenchmarkHop reports the signal that a hop passes over, at 19.2 Msps on a radio that tunes at once.
func BenchmarkHop(b *testing.B) {
	for _, m := range models {
		b.Run(m.name, func(b *testing.B) {
			fakeradio.New(b, m.lib).Setenv()
			m.rate = 19.2e6
			r, buf := m.listen(b).(sdr.Hopper), make([]byte, 1<<20)
			(&meter{radio: r}).run(b, 0.5)
			var passed []int64
			for b.Loop() {
				err := r.Hop(centre+float64(len(passed)%2)*50e6, r.Limits().Gain)
				chunk, readErr := r.Read(buf)
				if err = errors.Join(err, readErr); err != nil {
					b.Fatal(err)
				}
				passed = append(passed, chunk.Lost)
			}
			slices.Sort(passed)
			b.ReportMetric(1e3*float64(passed[len(passed)/2])/m.rate, "ms-passed")
		})
	}
}

// Starting again would restart the count that a patrol's timing rests on.
func TestHopOfABrokenStreamFails(t *testing.T) {
	hardware := bladerfModel.plug(t)
	r := bladerfModel.listen(t)
	hardware.Break()
	wantError(t, readUntilError(r), "stopped")
	hardware.Mend()
	wantError(t, r.(sdr.Hopper).Hop(elsewhere, 20), "broke off")
}
