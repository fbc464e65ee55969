package selftest

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/internal/input/pilot"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/scene"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

const carrier = 751e6

func goodScene() scene.Scene {
	return scene.Scene{
		Cells:  []testcell.Config{{Cell: lte.Cell{PCI: 77, Ports: 1, PRB: 6}, Filler: true, Path: testcell.Path{OffsetHz: carrier}}},
		Limits: sdr.Limits{MinFreq: 700e6, MaxFreq: 800e6, Rates: []float64{1.92e6, 3.84e6}, MaxGain: 40, Gain: 30, HopTime: 12 * time.Millisecond},
		SNRdB:  25, PPM: 8,
	}
}

// regained is a radio whose gain does something else.
type regained struct {
	*scene.Radio
	actual func(gain float64) float64
}

func (r regained) Tune(t sdr.Tuning) error {
	t.Gain = r.actual(t.Gain)
	return r.Radio.Tune(t)
}

func (r regained) Hop(freq, gain float64) error { return r.Radio.Hop(freq, r.actual(gain)) }

// test returns the results by name. The scene's time is not the clock's, so the limits are lifted.
func test(t *testing.T, radio sdr.Radio, where pilot.Settings) map[string]Result {
	t.Helper()
	limit(t, time.Hour, time.Hour)
	results := map[string]Result{}
	if err := run(t.Context(), opener(radio), where, func(r Result) { results[r.Check] = r }); err != nil {
		t.Fatal(err)
	}
	return results
}

func opener(radio sdr.Radio) pilot.Opener { return func() (sdr.Radio, error) { return radio, nil } }

func limit(t *testing.T, whole, search time.Duration) {
	oldWhole, oldSearch := timeLimit, searchLimit
	timeLimit, searchLimit = whole, search
	t.Cleanup(func() { timeLimit, searchLimit = oldWhole, oldSearch })
}

func want(t *testing.T, r Result, v Verdict, text string, value, within float64) {
	t.Helper()
	if r.Verdict != v || !strings.Contains(r.Detail, text) || r.Value != nil && math.Abs(*r.Value-value) > within {
		t.Errorf("got %s %s %q, want %s with %q and a value of %v", r.Check, r.Verdict, r.Detail, v, text, value)
	}
}

func TestGoodRadio(t *testing.T) {
	got := test(t, goodScene().Open(), pilot.Settings{Bands: []band.ID{{Number: 13}}})
	want(t, got["access"], OK, "700 MHz to 800 MHz, up to 3.84 Msps, gain 0 to 40 dB", 0, 0)
	want(t, got["crystal"], OK, "ppm against PCI 77 at 751 MHz", 8, 0.2)
	want(t, got["gain"], OK, "from a gain of 10 dB to 30", 20, 1)
	want(t, got["retune"], OK, "12.0 ms", 12, 0)
	want(t, got["stale"], OK, "frequency or gain", 0, 0)
}

func TestPoorRadio(t *testing.T) {
	s := goodScene()
	s.PPM, s.Stale, s.Limits.HopTime = -60, 23*time.Millisecond, 200*time.Millisecond
	got := test(t, s.Open(), pilot.Settings{Freq: carrier})
	want(t, got["crystal"], Warning, "poor a crystal", -60, 0.2)
	want(t, got["retune"], Warning, "patrol will be slow", 200, 0)
	want(t, got["stale"], Failed, "old samples still come", 23, 0.5)
}

func TestSwappedIQ(t *testing.T) {
	cell := &event.Cell{Header: event.Header{PCI: new(77)}, Mirrored: true}
	want(t, judgeCell(pilot.Sighting{Cell: cell, Freq: carrier}, carrier), Warning, "swaps I and Q", 0, 0)
}

func TestWrongGain(t *testing.T) {
	where := pilot.Settings{Freq: carrier}
	got := test(t, regained{goodScene().Open(), func(gain float64) float64 { return 40 - gain }}, where)
	want(t, got["gain"], Failed, "falls", -20, 1)

	got = test(t, regained{goodScene().Open(), func(float64) float64 { return 30 }}, pilot.Settings{Freq: 780e6})
	want(t, got["crystal"], Warning, "no LTE cell was found in 100%", 0, 0)
	want(t, got["gain"], Warning, "does not follow", 0, 1)
	want(t, got["stale"], Skipped, "no two settings differ", 0, 0)
}

// A link is a radio of which only some samples a second come through. It keeps the clock.
type link struct {
	sdr.Radio
	carries float64
	hiccup  int64
	info    sdr.Info
	time    time.Time
	fails   error
}

func (l *link) Info() sdr.Info { return l.info }
func (l *link) Close() error   { return nil }
func (l *link) Limits() sdr.Limits {
	return sdr.Limits{MaxFreq: 6e9, Rates: []float64{4e6, 8e6, 12e6, 16e6, 20e6}}
}

func (l *link) Tune(t sdr.Tuning) error {
	l.info = sdr.Info{Format: sdr.CS8, Freq: t.Freq, Rate: t.Rate, Live: true}
	return l.Limits().Check(t)
}

func (l *link) Read([]byte) (sdr.Chunk, error) {
	l.time = l.time.Add(10 * time.Millisecond)
	return sdr.Chunk{Samples: int(min(l.carries, l.info.Rate) / 100), Lost: l.hiccup}, l.fails
}

func TestRate(t *testing.T) {
	for _, c := range []struct {
		link
		byHand     float64
		verdict    Verdict
		text       string
		msps, held float64
	}{
		{link{carries: 40e6}, 0, OK, "20 Msps for 4 s", 20, 20e6},
		{link{carries: 40e6, hiccup: 1}, 0, Warning, "400 samples were lost", 20, 20e6},
		{link{carries: 13.3e6}, 0, Warning, "only 13.3 of 20 Msps come through; 12 Msps holds", 13.3, 12e6},
		{link{carries: 13.3e6}, 16e6, Failed, "only 13.3 of 16 Msps come through; try", 13.3, 16e6},
		{link{carries: 3e6}, 0, Failed, "and 3 of 4 Msps", 3, 4e6},
	} {
		b := newBench(&c.link, pilot.Settings{Rate: c.byHand})
		b.now = func() time.Time { return c.time }
		got, err := b.checkRate(t.Context())
		want(t, got, c.verdict, c.text, c.msps, 0)
		if offered := (&loan{Radio: &c.link, top: b.tuning.Rate}).Limits().Rates; err != nil || offered[len(offered)-1] != c.held {
			t.Errorf("%s: the search is offered %v: %v", c.text, offered, err)
		}
	}
}

func TestFailures(t *testing.T) {
	check := func(ctx context.Context, open pilot.Opener, where pilot.Settings, texts ...string) error {
		t.Helper()
		var out strings.Builder
		r := NewReport("v1", "mine", "libmine 2")
		err := r.Run(ctx, open, where, &out)
		for _, text := range texts {
			if !strings.Contains(out.String(), text) || len(r.Failed()) != 1 {
				t.Errorf("%v failed, and there is no %q in\n%s", r.Failed(), text, &out)
			}
		}
		return err
	}
	refused := func() (sdr.Radio, error) { return nil, errors.New("no permission") }
	if err := errors.Join(
		check(t.Context(), refused, pilot.Settings{}, "access   failed   no permission", "library  libmine 2", " cores\n"),
		check(t.Context(), opener(&link{fails: errors.New("unplugged")}), pilot.Settings{}, "rate     failed   unplugged", "stale    skipped  the radio has failed"),
	); err != nil {
		t.Error(err)
	}
	if err := check(t.Context(), opener(&link{}), pilot.Settings{Freq: 7e9}); !isWrongSetting(err) {
		t.Errorf("a frequency out of range gives %v", err)
	}

	limit(t, 0, 0)
	s := goodScene()
	s.Live = true
	if err := check(t.Context(), opener(s.Open()), pilot.Settings{}, "rate     failed   not finished: the test ran out of time"); err != nil {
		t.Error(err)
	}
}

func TestSearchLeavesTimeForTheRest(t *testing.T) {
	limit(t, time.Hour, 0)
	got, err := newBench(goodScene().Open(), pilot.Settings{}).checkCrystal(t.Context())
	if want(t, got, Warning, "in 0% of the search", 0, 0); err != nil {
		t.Error(err)
	}
}
