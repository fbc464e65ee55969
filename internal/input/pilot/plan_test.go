package pilot

import (
	"math"
	"slices"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

var hackrfRates = rates{8e6, 10e6, 12.5e6, 16e6, 20e6}

func TestRouteReachesEveryChannel(t *testing.T) {
	for _, rate := range []float64{1.92e6, 2.4e6, 20e6, 30.72e6} {
		tu := tuner{limits: sdr.Limits{MinFreq: 1e6, MaxFreq: 6e9}, rates: rates{rate}}
		legs, err := tu.route()
		if err != nil {
			t.Fatal(err)
		}
		centres := slices.Sorted(slices.Values(allCentres(legs)))
		for _, number := range slices.Concat(band.Tiers()...) {
			b, _ := band.ByNumber(number)
			for freq := b.Low + 0.7e6; b.Standalone() && freq <= b.High()-0.7e6; freq += band.Raster {
				i, _ := slices.BinarySearch(centres, freq)
				nearest := min(math.Abs(centres[max(i, 1)-1]-freq), math.Abs(centres[min(i, len(centres)-1)]-freq))
				if nearest+syncReach > 0.45*rate {
					t.Fatalf("at %v sps, %v Hz in band %d is %v Hz from a window's centre", rate, freq, number, nearest)
				}
			}
		}
		if low := legs[0].centres; slices.Min(low) < 600e6 || slices.Max(low) > 960e6 || rate == 20e6 && len(low) > 16 {
			t.Errorf("at %v sps the first leg is %v", rate, low)
		}
	}
}

func TestRouteOfNamedBands(t *testing.T) {
	tu := tuner{limits: sdr.Limits{MinFreq: 24e6, MaxFreq: 1766e6}, rates: hackrfRates, settings: Settings{Bands: []int{13, 17, 12}}}
	if legs, err := tu.route(); err != nil || len(legs) != 1 || len(legs[0].centres) != 2 {
		t.Errorf("729 to 756 MHz: %v, %v; want two windows", legs, err)
	}
	tu.settings.Bands = []int{20, 7}
	if _, err := tu.route(); err == nil {
		t.Error("band 7 is beyond the radio, yet no error")
	}
}

func TestRateCoversTheCell(t *testing.T) {
	for prb, want := range map[int]float64{6: 8e6, 25: 8e6, 50: 12.5e6, 75: 20e6, 100: 20e6} {
		if got, ok := hackrfRates.covering(halfWidth(prb)); got != want || !ok {
			t.Errorf("%d blocks: %v, %v; want %v", prb, got, ok, want)
		}
	}
	if _, ok := (rates{2.4e6}).covering(halfWidth(15)); ok {
		t.Error("a 3 MHz cell fits 2.4 Msps")
	}
	if got := usableRates([]float64{1e6, 7.68e6, 30.72e6, 61.44e6}, 0); !slices.Equal(got, rates{7.68e6, 30.72e6}) {
		t.Errorf("usable rates: %v", got)
	}
}

func sighting(pci int, mhz float64, prb int, snr float64) Sighting {
	return Sighting{Cell: &event.Cell{Header: event.Header{PCI: &pci}, PRB: prb, SNRdB: snr}, Freq: mhz * 1e6}
}

func TestBestSpot(t *testing.T) {
	for name, c := range map[string]struct {
		seen []Sighting
		want spot
	}{
		"one cell":           {[]Sighting{sighting(1, 751, 50, 5)}, spot{751e6, 12.5e6}},
		"the stronger":       {[]Sighting{sighting(1, 751, 50, 5), sighting(2, 806, 25, 9)}, spot{806e6, 8e6}},
		"most on a carrier":  {[]Sighting{sighting(1, 751, 100, 3), sighting(3, 751, 100, 1), sighting(2, 806, 25, 30)}, spot{751e6, 20e6}},
		"carriers together":  {[]Sighting{sighting(1, 731.5, 25, 5), sighting(3, 739, 50, 5), sighting(2, 806, 25, 30)}, spot{736.4e6, 20e6}},
		"too far to combine": {[]Sighting{sighting(1, 796, 50, 5), sighting(2, 806, 50, 6)}, spot{806e6, 12.5e6}},
	} {
		if got := hackrfRates.best(c.seen).spot; got != c.want {
			t.Errorf("%s: %v, want %v", name, got, c.want)
		}
	}
}

func TestGainActsOnlyOnWhatLasts(t *testing.T) {
	good, weak, clipping := level{-20, 0}, level{-40, 0}, level{-8, 0.02}
	var g gainControl
	now := 0.0
	for i, c := range []struct {
		level         level
		seconds, want float64
	}{
		{clipping, 1, 0}, {good, 1, 0}, {clipping, 1, 0}, {weak, 10, 0}, {weak, 1, 20},
		{clipping, 2, -12}, {weak, 200, 0}, {weak, 101, 20},
	} {
		total := 0.0
		for end := now + c.seconds; now < end; now += 0.5 {
			total += g.step(now, c.level)
		}
		if total != c.want {
			t.Errorf("step %d: the gain moved by %v, want %v", i, total, c.want)
		}
	}
}

func TestOverheardWarningsAreReportedOnce(t *testing.T) {
	warning := func(id int, freq float64) *event.Warning {
		return &event.Warning{Header: event.Header{PCI: new(7), FreqHz: freq}, MessageID: id}
	}
	var out []*event.Warning
	var lost []float64
	o := overheard{emit: func(e event.Event) {
		if w, ok := e.(*event.Warning); ok {
			out = append(out, w)
		} else {
			lost = append(lost, e.Head().FreqHz)
		}
	}}
	o.hold(warning(4370, 751e6))
	o.hold(warning(4371, 751e6))
	o.hold(warning(4371, 751.001e6))
	o.hold(warning(4370, 806e6))
	o.isNews(&event.Cell{Header: warning(0, 751e6).Header})
	if !o.isNews(warning(4370, 751e6)) {
		t.Error("a held warning was kept from being reported by watching")
	}
	o.release()
	if len(out) != 2 || out[0].MessageID != 4371 || out[0].Carrier != 0 || out[1].FreqHz != 806e6 || out[1].Carrier != 1 {
		t.Errorf("released %+v", out)
	}
	if !slices.Equal(lost, []float64{806e6}) {
		t.Errorf("cells reported as no longer followed: %v", lost)
	}
	if o.isNews(warning(4371, 751e6)) {
		t.Error("a released warning was reported again")
	}
}
