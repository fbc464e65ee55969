package pilot

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/input/stream"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/scene"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/cbs"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/coverage"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

const segments = 3 // of message

func message(t testing.TB, start time.Duration, id int) testcell.Warning {
	data, err := cbs.Encode("TEST ONLY. A check of the patrol.", 0x01, "")
	if err != nil {
		t.Fatal(err)
	}
	return testcell.Warning{Start: start, SIB: 12, MessageID: id, Serial: 0x4010, DCS: 0x01, Data: data}
}

// operator returns the cell of network 001-0n, with PCI n.
func operator(n int, mhz float64, script ...testcell.Warning) testcell.Config {
	return testcell.Config{
		Cell: lte.Cell{PCI: n, PRB: 6}, MNC: fmt.Sprintf("%02d", n), CFI: 3, Script: script, Seed: uint64(n), StartSFN: 100 * n % 1024,
		Path: testcell.Path{OffsetHz: mhz * 1e6, Skip: time.Duration(n) * 7300 * time.Microsecond},
	}
}

// town has a radio that hops as a HackRF does, and whose driver lets a millisecond of the old frequency through.
func town(rate float64, cells ...testcell.Config) scene.Scene {
	return scene.Scene{
		Cells: cells, SNRdB: 15, PPM: 8, Stale: time.Millisecond,
		Limits: sdr.Limits{MinFreq: 700e6, MaxFreq: 2000e6, Rates: []float64{rate}, MaxGain: 80, Gain: 40, HopTime: 10 * time.Millisecond},
	}
}

func channelsOf(s scene.Scene) (channels []Channel) {
	for _, c := range s.Cells {
		channels = append(channels, Channel{Freq: c.Path.OffsetHz})
	}
	return channels
}

type events []event.Event

func listen(t testing.TB, radio sdr.Radio, s Settings, team *Team, opt stream.Options) (heard events) {
	t.Helper()
	opt.Receiver.Blocks = true
	if _, err := Watch(context.Background(), func() (sdr.Radio, error) { return radio, nil }, s, team, opt, func(e event.Event) { heard = append(heard, e) }); err != nil {
		t.Error(err)
	}
	return heard
}

func only[E event.Event](all events) (found []E) {
	for _, e := range all {
		if e, ok := e.(E); ok {
			found = append(found, e)
		}
	}
	return found
}

func (all events) log() (log []string) {
	for _, e := range all {
		if kind := e.Kind(); kind != "block" && kind != "status" && kind != "heard" {
			log = append(log, fmt.Sprintf("%s (%.2f s)", describe(e), e.Head().T))
		}
	}
	return log
}

// broadcasts says who carried what by the time of the air, which here outruns the wall clock.
func (all events) broadcasts() []event.Broadcast {
	var tally coverage.Tally
	for _, e := range all {
		e.Head().Time = time.Time{}
		tally.Add(e)
	}
	return tally.Summary().Broadcasts
}

// longestRound returns the longest wait for any cell's SIB1, from a time on.
func (all events) longestRound(from, to float64) (longest float64) {
	last := map[int]float64{}
	for _, b := range only[*event.Block](all) {
		if b.Channel == "sib1" {
			longest, last[*b.PCI] = max(longest, b.T-max(from, last[*b.PCI])), b.T
		}
	}
	for _, t := range last {
		longest = max(longest, to-t)
	}
	return longest
}

// start returns the T of the SI period in which a cell's first warning goes out.
func start(c testcell.Config) float64 {
	period, frame := repetition(c)/segments, float64(c.StartSFN)/100
	return math.Ceil((c.Script[0].Start.Seconds()+frame)/period-1e-9)*period - frame - c.Path.Skip.Seconds()
}

func repetition(c testcell.Config) float64 {
	return segments * float64(cmp.Or(c.SI.PeriodFrames, 8)) / 100
}

func fourOperators(t testing.TB, at time.Duration) []testcell.Config {
	w := message(t, at, 4380)
	return []testcell.Config{operator(1, 763, w), operator(2, 796, w), operator(3, 816), operator(4, 1842.5, w)}
}

func TestPatrolHearsEveryOperatorAndNamesTheSilentOne(t *testing.T) {
	const end = 7
	s := town(1.92e6, fourOperators(t, 2*time.Second)...)
	for name, radio := range map[string]sdr.Radio{"hopping": s.Open(), "only tuning": struct{ sdr.Radio }{s.Open()}} {
		if testing.Short() && name != "hopping" {
			continue
		}
		t.Run(name, func(t *testing.T) {
			heard := listen(t, radio, Settings{Channels: channelsOf(s)}, new(Team), stream.Options{Until: end})
			expectCounts(t, heard.log(), map[string]int{"cell ": 4, "cell-lost": 0, "warning SIB12": 3, "finding": 0, "access": 4, "advice": 0, "patrolling": 1})
			if name != "hopping" {
				return // its T leaves out the time between visits
			}
			for _, w := range only[*event.Warning](heard) {
				c := s.Cells[*w.PCI-1]
				if began := start(c); w.T-began > 2+2*repetition(c) || w.AbsentT == nil || *w.AbsentT > began || *w.AbsentT < began-1 {
					t.Errorf("a warning that began at %.2f s came at %.2f s, and was absent at %v", began, w.T, w.AbsentT)
				}
			}
			if round := heard.longestRound(0, end); round > 1 {
				t.Errorf("a round took %.2f s", round)
			}
			if b := heard.broadcasts(); len(b) != 1 || len(b[0].CarriedBy) != 3 || len(b[0].NotCarriedBy) != 1 || *b[0].NotCarriedBy[0].PCI != 3 {
				t.Errorf("the summary has %+v", b)
			}
		})
	}
}

// All start at once, in the same SI windows, and the second message leaves SIB1 as it is.
func TestPatrolServesWindowsThatCoincide(t *testing.T) {
	skipIfShort(t)
	var cells []testcell.Config
	for n := 1; n <= 4; n++ {
		c := operator(n, 750+10*float64(n), message(t, time.Second, 4380), message(t, 4*time.Second, 4381))
		c.StartSFN, c.Path.Skip = 0, 0
		cells = append(cells, c)
	}
	s := town(1.92e6, cells...)
	heard := listen(t, s.Open(), Settings{Channels: channelsOf(s)}, new(Team), stream.Options{Until: 9})
	expectCounts(t, heard.log(), map[string]int{"warning SIB12": 8, "finding": 0, "warning-ended": 0, "cell-lost": 0})
}

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates many seconds of air")
	}
}

func TestSearchFindsEveryOperatorInEveryGroupOfBands(t *testing.T) {
	skipIfShort(t)
	w := message(t, 0, 4380)
	// The first operator has two carriers, and the next two fit one tuning.
	weaker := operator(1, 748, w)
	weaker.Cell.PCI, weaker.Path.GainDB = 9, -12
	s := town(3.84e6, weaker, operator(1, 754, w), operator(2, 800, w), operator(3, 801.5), operator(4, 1807, w))
	s.Limits.MinFreq, s.Limits.MaxFreq = 746e6, 1810e6
	heard := listen(t, s.Open(), Settings{Bands: []band.ID{{Number: 13}, {Number: 20}, {Number: 3}}}, new(Team), stream.Options{Until: 9})
	radios := slices.DeleteFunc(only[*event.Radio](heard), func(r *event.Radio) bool { return r.State != "patrolling" })
	if len(radios) == 0 || !strings.HasPrefix(radios[len(radios)-1].Detail, "754 MHz, 800.8 MHz, 1807 MHz,") {
		t.Errorf("got:\n%s", strings.Join(heard.log(), "\n"))
	}
	expectCounts(t, heard.log(), map[string]int{"cell 1 ": 1, "cell 2 ": 1, "cell 3 ": 1, "cell 4 ": 1, "cell-lost 1": 0, "cell-lost 2": 0, "finding": 0})
	if round := heard.longestRound(7, 9); round > 1 && !slices.ContainsFunc(only[*event.Cell](heard), func(c *event.Cell) bool { return *c.PCI == 9 }) {
		t.Errorf("a round took %.2f s", round)
	}
}

func TestPatrolKeepsToTheOperatorsAskedFor(t *testing.T) {
	skipIfShort(t)
	w := message(t, 0, 4380)
	s := town(3.84e6, operator(1, 747, w), operator(2, 751, w), operator(3, 752.5, w), operator(4, 755.2, w))
	heard := listen(t, s.Open(), Settings{Bands: []band.ID{{Number: 13}}}, new(Team), stream.Options{Until: 6, PLMNs: []string{"001-01", "001-03"}})
	expectCounts(t, heard.log(), map[string]int{"cell ": 2, "cell 1 ": 1, "cell 3 ": 1, "warning SIB12": 2, "cell-lost": 0})
}

func TestOneTuningThatHoldsAllStaysPut(t *testing.T) {
	w := message(t, 0, 4380)
	s := town(3.84e6, operator(1, 750, w), operator(2, 751.5, w))
	heard := listen(t, s.Open(), Settings{Channels: channelsOf(s)}, new(Team), stream.Options{Until: 2})
	expectCounts(t, heard.log(), map[string]int{"tuned 750.8 MHz": 1, "cell ": 2, "cell-lost": 0, "warning SIB12": 2})
}

func TestRadiosShareTheChannels(t *testing.T) {
	skipIfShort(t)
	s, team := town(1.92e6, fourOperators(t, time.Second)...), new(Team)
	var heard [2]events
	var reached [2]float64
	moved := sync.NewCond(new(sync.Mutex))
	// keepUp holds a radio back until the other is nearly as far, as real time would.
	keepUp := func(i int, t float64) {
		moved.L.Lock()
		defer moved.L.Unlock()
		reached[i] = t
		for moved.Broadcast(); reached[1-i] < t-0.1 && !math.IsInf(t, 1); {
			moved.Wait()
		}
	}
	var wg sync.WaitGroup
	for i := range heard {
		wg.Go(func() {
			defer keepUp(i, math.Inf(1))
			tap := func(_ sdr.Info, t float64, _ time.Time, _ []byte) { keepUp(i, t) }
			heard[i] = listen(t, s.Open(), Settings{Channels: channelsOf(s)}, team, stream.Options{Until: 3, Tap: tap})
		})
	}
	wg.Wait()
	for _, all := range heard {
		cells := map[int]bool{}
		for _, b := range only[*event.Block](all) {
			if b.T > 1 && b.T < 2.5 {
				cells[*b.PCI] = true
			}
		}
		if len(cells) != 2 {
			t.Errorf("one radio read the cells %v", cells)
		}
	}
	expectCounts(t, slices.DeleteFunc(slices.Concat(heard[:]...), func(e event.Event) bool { return e.Head().T > 2.5 }).log(), map[string]int{"warning SIB12": 3})
}

// 60 ppm puts the second cell 110 kHz off the centre of a radio that is hardly wider than it.
func TestCrystalErrorIsUsedOnLaterTunings(t *testing.T) {
	s := town(1.92e6, operator(1, 796), operator(2, 1842.5))
	s.PPM = 60
	heard := listen(t, s.Open(), Settings{Channels: channelsOf(s)}, new(Team), stream.Options{Until: 1})
	expectCounts(t, heard.log(), map[string]int{"cell 1 at 796.0": 1, "cell 2 at 1842.5": 1, "cell ": 2, "cell-lost": 0})
	for _, c := range only[*event.Cell](heard) {
		if *c.PCI == 2 && math.Abs(c.OffsetHz) > 1e3 {
			t.Errorf("the second cell lies %v Hz off the centre", c.OffsetHz)
		}
	}
}

// slowLink carries 2 Msps.
type slowLink struct{ *scene.Radio }

func (r slowLink) Limits() sdr.Limits {
	l := r.Radio.Limits()
	if r.Info().Rate > 2e6 {
		l.LinkRate, l.Rates = 2e6, l.Rates[:1]
	}
	return l
}

func TestRateStepsDownOnASlowLink(t *testing.T) {
	s := town(1.92e6, fourOperators(t, 0)[:2]...)
	s.Limits.Rates = append(s.Limits.Rates, 3.84e6)
	heard := listen(t, slowLink{s.Open()}, Settings{Channels: channelsOf(s)}, new(Team), stream.Options{Until: 1.5})
	expectCounts(t, heard.log(), map[string]int{"advice slow-link": 1, "patrolling 763 MHz, 796 MHz, 1.92 Msps": 1, "cell ": 2, "cell-lost": 0})
}

func TestScanStepsDownOnASlowLink(t *testing.T) {
	s := town(1.92e6, operator(1, 751.3))
	s.Limits.Rates = append(s.Limits.Rates, 3.84e6)
	var told []string
	radio := slowLink{s.Open()}
	err := Scan(t.Context(), func() (sdr.Radio, error) { return radio, nil }, Settings{Bands: []band.ID{{Number: 13}}}, rat.Options{}, Listener{
		Found:    func(s Sighting) { told = append(told, fmt.Sprint(s.Freq/1e6, radio.Info().Rate/1e6)) },
		Advise:   func(a *event.Advice) { told = append(told, a.Topic) },
		Progress: func(float64) {},
	})
	if err != nil || !slices.Equal(told, []string{"slow-link", "751.3 1.92"}) {
		t.Errorf("got %q, %v", told, err)
	}
}
