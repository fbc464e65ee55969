package pilot

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/input/stream"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// describe gives what the tests look for in an event.
func describe(e event.Event) string {
	switch e := e.(type) {
	case *event.Radio:
		return e.State + " " + e.Detail
	case *event.Cell:
		return fmt.Sprintf("cell %d at %.1f", *e.PCI, e.FreqHz/1e6)
	case *event.CellLost:
		return fmt.Sprintf("cell-lost %d %s", *e.PCI, e.Reason)
	case *event.Warning:
		return fmt.Sprintf("warning SIB%d", e.SIB)
	case *event.Advice:
		return "advice " + e.Topic
	}
	return e.Kind()
}

// patience is the T at which a test gives up. During a search T follows the wall clock, so it allows for a slow machine.
const patience = 200

// A step waits for an event whose description starts with want, and then changes the air.
type step struct {
	want string
	then func()
}

// follow watches until all the steps have come about, and returns all that was reported.
func follow(t *testing.T, a *air, s Settings, team *Team, steps ...step) (log []string) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	lastRadio := 0.0
	_, err := Watch(ctx, a.open, s, team, stream.Options{Until: patience}, func(e event.Event) {
		log = append(log, describe(e))
		if r, ok := e.(*event.Radio); ok {
			if r.T < lastRadio {
				t.Errorf("T fell from %v to %v", lastRadio, r.T)
			}
			lastRadio = r.T
		}
		if len(steps) == 0 || !strings.HasPrefix(describe(e), steps[0].want) {
			return
		}
		if steps[0].then != nil {
			a.change(steps[0].then)
		}
		if steps = steps[1:]; len(steps) == 0 {
			cancel()
		}
	})
	if err != nil || len(steps) > 0 {
		t.Errorf("error %v with %d steps to go, after:\n%s", err, len(steps), strings.Join(log, "\n"))
	}
	return log
}

func expectCounts(t testing.TB, log []string, counts map[string]int) {
	t.Helper()
	defer func() {
		if t.Failed() {
			t.Log(strings.Join(log, "\n"))
		}
	}()
	for prefix, want := range counts {
		others := slices.DeleteFunc(slices.Clone(log), func(line string) bool { return strings.HasPrefix(line, prefix) })
		if got := len(log) - len(others); got != want {
			t.Errorf("%d of %q, want %d", got, prefix, want)
		}
	}
}

func shorten[T any](t *testing.T, setting *T, to T) {
	old := *setting
	*setting = to
	t.Cleanup(func() { *setting = old })
}

func TestFrequencyAloneIsEnough(t *testing.T) {
	for _, loss := range []float64{-30, 0, 30} {
		a := &air{signals: []carrier{wideCell(t, 751e6)}, loss: loss}
		log := follow(t, a, Settings{Freq: 751e6}, new(Team), step{want: "cell 1 at 751.0"}, step{want: "warning SIB12"})
		expectCounts(t, log, map[string]int{"tuned": 1, "cell": 1, "advice": 0})
		log = slices.DeleteFunc(log, func(line string) bool { return line == "status" })
		var gain float64
		if _, err := fmt.Sscanf(log[0], "tuned 751 MHz, 3.84 Msps, gain %g dB", &gain); err != nil || math.Abs(gain-40-loss) > 10 {
			t.Errorf("with a loss of %v dB: %s", loss, log[0])
		}
	}
}

func TestSettingsByHandAreKept(t *testing.T) {
	a := &air{signals: []carrier{wideCell(t, 751e6)}}
	log := follow(t, a, Settings{Freq: 751e6, Rate: 7.68e6, Gain: new(62.0)}, new(Team), step{want: "tuned"}, step{want: "status"})
	expectCounts(t, log, map[string]int{"tuned": 1, "tuned 751 MHz, 7.68 Msps, gain 62 dB": 1})
}

func TestGainFollowsTheSignalAndKeepsTheWarnings(t *testing.T) {
	a := &air{signals: []carrier{wideCell(t, 751e6)}}
	log := follow(t, a, Settings{Freq: 751e6}, new(Team),
		step{"warning SIB12", func() { a.loss = -18 }}, step{want: "tuned 751 MHz, 3.84 Msps, gain 2"}, step{want: "status"})
	expectCounts(t, log, map[string]int{"warning SIB12": 1, "cell-lost 1 retuned": 0})
}

func TestRateRisesForAWiderCell(t *testing.T) {
	a, wide := &air{signals: []carrier{narrowCell(t, 751e6)}}, wideCell(t, 751e6)
	follow(t, a, Settings{Freq: 751e6}, new(Team),
		step{want: "tuned 751 MHz, 1.92 Msps"}, step{"cell 17", func() { a.signals = []carrier{wide} }},
		step{want: "tuned 751 MHz, 3.84 Msps"}, step{want: "warning SIB12"})
}

func TestOutagesAreReportedAndMended(t *testing.T) {
	shorten(t, &stallAfter, time.Second)
	a := &air{signals: []carrier{wideCell(t, 751e6)}}
	log := follow(t, a, Settings{Freq: 751e6}, new(Team),
		step{"warning SIB12", func() { a.unplugged = true }}, step{want: "cell-lost 1 signal"}, step{want: "down unplugged"},
		step{"status", func() { a.unplugged = false }}, step{want: "up"},
		step{"cell 1", func() { a.stalled = true }}, step{want: "down the radio has stopped"}, step{want: "up"},
		step{want: "cell 1"}, step{want: "status"})
	expectCounts(t, log, map[string]int{"down unplugged": 1, "warning SIB12": 1, "finding": 0})
	if a.opens > 8 {
		t.Errorf("opened %d times: no back-off", a.opens)
	}
}

// srsENB opens its socket some time after it starts, and sends later still.
func TestWaitOutlastsALateStart(t *testing.T) {
	shorten(t, &stallAfter, time.Second)
	a := &air{signals: []carrier{wideCell(t, 751e6)}}
	tries := 0
	open := func() (sdr.Radio, error) {
		if tries++; tries < 3 {
			return nil, errUnplugged
		}
		radio, err := a.open()
		a.change(func() { a.stalled = tries == 3 })
		return radio, err
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := Watch(ctx, open, Settings{Freq: 751e6, Wait: time.Hour}, new(Team), stream.Options{Until: patience}, func(e event.Event) {
		if e.Kind() == "warning" {
			cancel()
		}
	})
	if err != nil || ctx.Err() == nil || tries < 4 {
		t.Errorf("got %v after %d tries; a warning came: %t", err, tries, ctx.Err() != nil)
	}
}

func TestFailuresThatEndTheRun(t *testing.T) {
	watch := func(a *air, s Settings) error {
		_, err := Watch(t.Context(), a.open, s, new(Team), stream.Options{}, func(event.Event) {})
		return err
	}
	for _, wait := range []time.Duration{0, 300 * time.Millisecond} {
		if err := watch(&air{unplugged: true}, Settings{Wait: wait}); !errors.Is(err, errUnplugged) {
			t.Errorf("no radio for %v: %v", wait, err)
		}
	}
	for _, s := range []Settings{{Freq: 2655e6}, {Bands: []band.ID{{Number: 7}}}, {Freq: 751e6, Gain: new(99.0)}} {
		if _, ok := errors.AsType[*sdr.SpecError](watch(&air{}, s)); !ok {
			t.Errorf("%+v is no SpecError", s)
		}
	}
}

func TestDurationEndsAFruitlessSearch(t *testing.T) {
	totals, err := Watch(t.Context(), new(air).open, Settings{}, new(Team), stream.Options{Until: 0.3}, func(event.Event) {})
	if err != nil || totals.T != 0.3 {
		t.Errorf("ended at %v with %v", totals.T, err)
	}
}

func TestSearchStaysPutAndSearchesAgain(t *testing.T) {
	shorten(t, &goneAfter, 4)
	later := wideCell(t, 747.5e6)
	a := &air{signals: []carrier{narrowCell(t, 753.2e6)}}
	log := follow(t, a, Settings{Bands: []band.ID{{Number: 13}}}, new(Team),
		step{want: "searching band 13"}, step{want: "searching found PCI 17 at 753.2 MHz, 1.4 MHz wide"},
		step{"tuned 753.2 MHz, 1.92 Msps", func() { a.signals = []carrier{later} }},
		step{want: "searching found PCI 1 at 747.5 MHz, 3 MHz wide"}, step{want: "tuned 747.5 MHz, 3.84 Msps"}, step{want: "status"}, step{want: "status"})
	expectCounts(t, log, map[string]int{"cell 17 at 753.2": 1, "cell-lost 17": 1, "cell 1 ": 1, "warning SIB12": 1})
}

func TestScanListsEachCellOnce(t *testing.T) {
	// The first lies where two windows meet, and the last outside the band.
	a := &air{signals: []carrier{wideCell(t, 751e6), narrowCell(t, 746.7e6), narrowCell(t, 756.4e6)}}
	var found []string
	done := 0.0
	err := Scan(t.Context(), a.open, Settings{Bands: []band.ID{{Number: 13}}}, rat.Options{}, Listener{
		Found: func(s Sighting) {
			found = append(found, fmt.Sprint(*s.Cell.PCI, s.Freq/1e6, s.SIB1 != nil, s.Access != nil))
		},
		Progress: func(share float64) { done = share },
	})
	if slices.Sort(found); err != nil || done != 1 || !slices.Equal(found, []string{"1 751 true true", "17 746.7 true true"}) {
		t.Errorf("found %q; progress %v, error %v", found, done, err)
	}
}

func TestWeakestCellIsShedUnderLoad(t *testing.T) {
	a := &air{signals: []carrier{wideCell(t, 749.5e6), narrowCell(t, 753e6)}, live: true}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var log []string
	opt := stream.Options{Until: patience, Tap: func(info sdr.Info, _ float64, _ time.Time, raw []byte) {
		time.Sleep(time.Duration(float64(len(raw)) / info.Rate * float64(time.Second))) // twice the samples' own time
	}}
	_, err := Watch(ctx, a.open, Settings{Freq: 751e6}, new(Team), opt, func(e event.Event) {
		if log = append(log, describe(e)); strings.HasSuffix(describe(e), "shed") {
			cancel()
		}
	})
	if err != nil {
		t.Error(err)
	}
	expectCounts(t, log, map[string]int{"cell-lost 17 shed": 1, "cell-lost 1 shed": 0})
}
