package pilot

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/internal/input/stream"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
)

var hackrfRates = rates{8e6, 10e6, 12.5e6, 16e6, 20e6}

func halfWidth(prb int) float64 { return lte.Cell{PRB: prb}.WidthHz() / 2 }

func radioOf(low, high float64, r rates) reach { return reach{span: span{low, high}, rates: r} }

func TestRouteReachesEveryChannel(t *testing.T) {
	for _, rate := range []float64{1.92e6, 2.4e6, 20e6, 30.72e6} {
		r := radioOf(1e6, 6e9, rates{rate})
		rt, err := newRoute(r, nil)
		if err != nil {
			t.Fatal(err)
		}
		groups := band.Groups()
		for i, group := range groups {
			var centres []float64
			for _, w := range rt.windows[:map[bool]int{true: len(rt.windows), false: rt.common}[i == len(groups)-1]] {
				centres = append(centres, w.centre)
			}
			slices.Sort(centres)
			for _, id := range group {
				s, sync, err := r.stretch(id)
				if err != nil && (!id.NR || rate >= 20e6) {
					t.Fatal(err)
				}
				for freq := toRaster(s.low + 0.7e6); err == nil && freq <= s.high-0.7e6; freq += band.Raster {
					i, _ := slices.BinarySearch(centres, freq)
					nearest := min(math.Abs(centres[max(i, 1)-1]-freq), math.Abs(centres[min(i, len(centres)-1)]-freq))
					if nearest+sync > searchReach*rate {
						t.Fatalf("at %v sps, %v Hz in band %v is %v Hz from a window's centre", rate, freq, id, nearest)
					}
				}
			}
		}
		t.Logf("%v sps: %d windows, %d of them common", rate, len(rt.windows), rt.common)
		if first := rt.windows[0]; first.centre > 960e6 || !strings.HasPrefix(first.opens, "bands 20, 12") {
			t.Errorf("at %v sps the search begins with %+v", rate, first)
		}
	}
}

func TestRouteOfNamedBands(t *testing.T) {
	r := radioOf(24e6, 1766e6, hackrfRates)
	if rt, err := newRoute(r, []band.ID{{Number: 13}, {Number: 17}, {Number: 12}}); err != nil || len(rt.windows) != 2 || rt.common != 2 {
		t.Errorf("729 to 756 MHz: %v, %v; want two windows", rt, err)
	}
	if _, err := newRoute(r, []band.ID{{Number: 20}, {Number: 7}}); err == nil {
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

func sighting(pci int, mhz float64, prb int, snr float64, plmns ...string) Sighting {
	return Sighting{
		Cell: &event.Cell{Header: event.Header{PCI: &pci}, PRB: prb}, SIB1: &event.SIB1{PLMNs: plmns},
		Freq: mhz * 1e6, span: span{mhz*1e6 - halfWidth(prb), mhz*1e6 + halfWidth(prb)}, snrDB: snr,
	}
}

// planned returns the centres, in MHz, that each of some radios gets for these cells.
func planned(settings []Settings, cells ...Sighting) string {
	var team Team
	var posts []*post
	for _, s := range settings {
		posts = append(posts, team.join(radioOf(1e6, 6e9, hackrfRates), s, nil))
	}
	posts[len(posts)-1].report(cells, 0)
	return describePlan(posts...)
}

func describePlan(posts ...*post) string {
	var plans []string
	for _, p := range posts {
		var centres []float64
		for _, at := range p.tunings() {
			centres = append(centres, at.freq/1e6)
		}
		plans = append(plans, fmt.Sprint(centres))
	}
	slices.Sort(plans)
	return strings.Join(plans, "")
}

func TestPlanTakesTheFewestTunings(t *testing.T) {
	barred, nr := sighting(1, 751, 50, 30, "a"), sighting(2, 3500, 50, 10, "a")
	barred.SIB1.Barred, nr.Cell.RAT = true, event.NR
	four := []Sighting{sighting(1, 763, 50, 9, "a"), sighting(2, 796, 50, 9, "b"), sighting(3, 816, 50, 9, "c"), sighting(4, 1842.5, 100, 9, "d")}
	for name, c := range map[string]struct {
		radios int
		cells  []Sighting
		want   string
	}{
		"one each":            {1, four, "[763 796 816 1842.5]"},
		"the stronger":        {1, []Sighting{sighting(1, 751, 50, 8, "a"), sighting(2, 806, 50, 20, "a")}, "[806]"},
		"weaker but together": {1, []Sighting{sighting(1, 731.5, 25, 8, "a"), sighting(2, 739, 50, 8, "b"), sighting(3, 806, 50, 30, "a")}, "[736.4]"},
		"too weak to share":   {1, []Sighting{sighting(1, 731.5, 25, -2, "a"), sighting(2, 739, 50, 8, "b"), sighting(3, 806, 50, 30, "a")}, "[739 806]"},
		"a shared cell":       {1, []Sighting{sighting(1, 751, 50, 20, "a"), sighting(2, 806, 50, 20, "b"), sighting(3, 950, 50, 9, "a", "b")}, "[950]"},
		"where greed fails": {1, []Sighting{
			sighting(1, 751, 50, 30, "a", "b", "d", "e"), sighting(2, 806, 50, 9, "a", "b", "c"), sighting(3, 950, 50, 9, "d", "e", "f"),
		}, "[806 950]"},
		"not the barred":   {1, []Sighting{barred, sighting(2, 806, 50, 7, "a")}, "[806]"},
		"LTE and NR":       {1, []Sighting{sighting(1, 751, 50, 20, "a"), nr}, "[751 3500]"},
		"enough radios":    {4, four, "[1842.5][763][796][816]"},
		"a spare radio":    {2, []Sighting{sighting(1, 751, 50, 8, "a"), sighting(2, 806, 50, 20, "a")}, "[751][806]"},
		"nothing to spare": {2, []Sighting{sighting(1, 751, 50, 8, "a")}, "[751][]"},
	} {
		if got := planned(make([]Settings, c.radios), c.cells...); got != c.want {
			t.Errorf("%s: %s, want %s", name, got, c.want)
		}
	}
	if got := planned([]Settings{{}, {Freq: 763e6}}, four[0]); got != "[][]" {
		t.Errorf("beside a radio that stays on the only operator: %s", got)
	}
}

func TestRadiosShareTuningsAndCoverForOneThatIsDown(t *testing.T) {
	var team Team
	a := team.join(radioOf(1e6, 6e9, hackrfRates), Settings{}, nil)
	a.report([]Sighting{sighting(1, 763, 50, 9, "a"), sighting(2, 796, 50, 9, "b"), sighting(3, 816, 50, 9, "c"), sighting(4, 1842.5, 100, 9, "d")}, 0)
	b := team.join(radioOf(1e6, 1e9, hackrfRates), Settings{}, nil)
	for _, down := range []bool{false, true, false} {
		b.setDown(down)
		if mine, its := a.tunings(), b.tunings(); len(mine)+len(its) != 4 || len(its) != map[bool]int{false: 2}[down] || mine[len(mine)-1].freq != 1842.5e6 {
			t.Errorf("with the second radio down %t: %s", down, describePlan(a, b))
		}
	}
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
	warning := func(id int, freq float64, plmn string) *event.Warning {
		return &event.Warning{Header: event.Header{T: 1, PCI: new(7), FreqHz: freq}, Origin: event.Origin{PLMNs: []string{plmn}}, MessageID: id}
	}
	var out []string
	o := overheard{stream: stream.New(stream.Options{}, nil), plmns: []string{"a"}, emit: func(e event.Event) {
		out = append(out, fmt.Sprint(e.Kind(), " ", e.Head().Carrier))
	}}
	o.hold(warning(4370, 751e6, "a"))
	o.hold(warning(4371, 751e6, "a"))
	o.hold(warning(4371, 751.001e6, "a"))
	o.hold(warning(4370, 806e6, "a"))
	o.hold(warning(4370, 816e6, "b"))
	if o.release(1 + repeatWait/2); !o.isNews(warning(4370, 751e6, "a")) {
		t.Error("a held warning was kept from being reported by watching")
	}
	if o.release(1 + repeatWait); !slices.Equal(out, []string{"warning 0", "cell-lost 0", "warning 1", "cell-lost 1"}) {
		t.Errorf("released %q", out)
	}
	if o.isNews(warning(4371, 751e6, "a")) {
		t.Error("a released warning was reported again")
	}
}
