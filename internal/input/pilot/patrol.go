package pilot

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/input/stream"
	"github.com/lte-warnmon/lte-warnmon/internal/units"
)

const (
	// resyncS is the longest that a visit waits for a cell whose timing must be found again.
	resyncS = 0.06
	// leadMemory is how many hops the estimate of their cost spans.
	leadMemory = 16
)

// A patrol visits a radio's tunings in turn. All have the widest rate, since a change of rate would lose count of the samples.
type patrol struct {
	*pilot
	stops []*stop
	at    *stop // where the radio is, or nil
	// lead is the time to allow from ordering a hop to its first sample, and hops what the latest took.
	lead float64
	hops []float64
	// jitter keeps a patrol from falling into step with a cell's cycle of segments.
	jitter *rand.Rand
}

// A stop is one of the tunings.
type stop struct {
	stream.Stop
	centre  float64
	control gainControl
	// searched is when it last had a visit long enough to find cells.
	searched float64
	visited  bool
	rounds   map[*rat.Record]*round
}

// patrol returns nil once the radio can stay put, or its rates or its correction have changed.
func (p *pilot) patrol() error {
	pt := &patrol{pilot: p, lead: p.limits.HopTime.Seconds(), jitter: rand.New(rand.NewPCG(1, 1))}
	pt.replan()
	for next, crystal := 0.0, p.crystal; p.crystal == crystal; {
		if p.search != nil {
			p.collect(len(pt.stops) == 0 && len(p.search.surveys) >= maxSurveys)
		}
		if now := p.stream.T(); now >= next || len(pt.stops) == 0 {
			next = now + reviewPeriod
			if p.review(pt.cells()) {
				return nil
			}
			if _, sole := p.soleSpot(); sole {
				return nil
			}
			pt.replan()
		}
		if err := pt.do(pt.choose()); err != nil {
			return err
		}
		p.announceUp()
	}
	return nil
}

func (pt *patrol) cells() (all []Sighting) {
	for _, s := range pt.stops {
		all = append(all, sightings(s.Cells())...)
	}
	return all
}

// replan makes the stops those of the team's plan.
func (pt *patrol) replan() {
	var stops []*stop
	var names []string
	for _, at := range pt.post.tunings() {
		s := &stop{Stop: stream.Stop{Wants: pt.wantedAt(at.freq)}, centre: at.freq}
		if i := slices.IndexFunc(pt.stops, func(old *stop) bool { return old.centre == at.freq }); i >= 0 {
			s = pt.stops[i]
		}
		stops, names = append(stops, s), append(names, units.Hz(at.freq))
	}
	if slices.Equal(stops, pt.stops) {
		return
	}
	for _, old := range pt.stops {
		if !slices.Contains(stops, old) {
			pt.stream.Retire(&old.Stop)
		}
	}
	if pt.stops = stops; len(stops) > 0 {
		rate := pt.rates.widest()
		pt.stream.Report(&event.Radio{State: "patrolling", Rate: rate, Detail: fmt.Sprintf("%s, %s", strings.Join(names, ", "), units.Rate(rate))})
	}
}

// wantedAt admits the cells that fit at a centre and are on a channel asked for. One that is
// at the centre is admitted even if it is too wide, so that the user is told.
func (pt *patrol) wantedAt(centre float64) func(rat.Carrier, float64, float64) bool {
	return func(c rat.Carrier, belowHz, aboveHz float64) bool {
		_, fits := pt.rates.covering(span{c.NominalHz - belowHz, c.NominalHz + aboveHz}.from(centre))
		named := slices.ContainsFunc(pt.settings.Channels, func(ch Channel) bool { return ch.names(c.RAT, c.NominalHz, pt.rates.widest()) })
		return (fits || band.SameCarrier(c.NominalHz, centre)) && (named || len(pt.settings.Channels) == 0)
	}
}

func (pt *patrol) do(v visit) error {
	switch {
	case v.stop != nil:
		return pt.visit(v)
	case pt.search != nil:
		return pt.explore(pt.capture)
	}
	// There are more radios than channels.
	pt.stream.HandOver()
	return pt.wait(pt.ctx, firstBackOff)
}

// visit listens at a stop until v is over.
func (pt *patrol) visit(v visit) error {
	s := v.stop
	if err := pt.goTo(s); err != nil {
		return err
	}
	arrived := pt.stream.T()
	if v.searches {
		v.to = max(v.to, arrived+searchS)
	}
	for s.Decoded() < v.to || s.Decoded() < arrived+resyncS && s.astray() {
		if err := pt.stream.Step(pt.tuner); err != nil {
			return err
		}
	}
	now, stats := pt.stream.T(), pt.stream.Stats()
	s.visited, pt.level = true, stats.LevelDBFS
	if pt.shiftGain(s.control.step(now, level{stats.LevelDBFS, stats.Clipped})) {
		pt.gains[s.centre], pt.at = pt.gain, nil
	}
	s.served(v, now)
	if v.searches {
		pt.learnCrystal(pt.Info().Freq, sightings(s.Cells()))
	}
	return nil
}

func (s *stop) astray() bool {
	return slices.ContainsFunc(s.Cells(), func(c rat.Cell) bool {
		_, _, ok := c.Next(rat.SIB1, 0)
		return c.Readable() && !ok
	})
}

// goTo brings the radio to a stop, and reads its first samples there.
func (pt *patrol) goTo(s *stop) error {
	if pt.at == s {
		return nil
	}
	if _, known := pt.gains[s.centre]; !known {
		if _, err := pt.capture(s.centre, 0); err != nil {
			return err
		}
	}
	left := pt.stream.T()
	pt.gain = pt.gains[s.centre]
	counted, err := pt.hop(s.centre, &s.Stop)
	if err != nil {
		return err
	}
	if pt.at, err = s, pt.stream.Step(pt.tuner); counted || len(pt.hops) > 0 {
		pt.noteHop(pt.stream.Arrived() - left)
	} else {
		pt.noteHop(0) // the first tuning starts the stream, which no later one has to
	}
	return err
}

func (pt *patrol) hop(centre float64, to *stream.Stop) (counted bool, err error) {
	pt.at = nil
	if counted, err = pt.move(spot{centre, pt.rates.widest()}); err == nil {
		pt.stream.Moved(to, counted)
		pt.stale.begin(pt.Info().Rate)
	}
	return counted, err
}

// noteHop allows for nearly the slowest of the latest hops: one stall of the host should not slow every round.
func (pt *patrol) noteHop(seconds float64) {
	pt.hops = append(pt.hops[max(0, len(pt.hops)+1-leadMemory):], seconds)
	sorted := slices.Sorted(slices.Values(pt.hops))
	pt.lead = sorted[len(sorted)*3/4]
}

// capture takes so many seconds at a centre, with a gain that suits the signal there.
func (pt *patrol) capture(centre, seconds float64) (*stream.Capture, error) {
	if gain, known := pt.gains[centre]; known {
		pt.gain = gain
	}
	c := new(stream.Capture)
	for try := 1; ; try++ {
		if _, err := pt.hop(centre, nil); err != nil {
			return nil, err
		}
		c.Raw = c.Raw[:0]
		if err := pt.stream.Capture(pt.tuner, c, frameS); err != nil {
			return nil, err
		}
		var m meter
		m.add(c.Raw, c.Info)
		l := m.level()
		if pt.level = l.dBFS; try == levelTries || !pt.shiftGain(l.correction()) {
			pt.gains[centre] = pt.gain
			return c, pt.stream.Capture(pt.tuner, c, seconds)
		}
	}
}
