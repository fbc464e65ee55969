// Package pilot operates a radio: it searches the bands, chooses frequency, rate
// and gain, patrols the tunings that do not fit at once, and brings the radio
// back when it fails.
package pilot

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/internal/input/stream"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// Settings are the user's choices for one radio. What is zero is chosen automatically.
type Settings struct {
	// At most one of Freq, Channels and Bands says where to listen.
	Freq     float64
	Channels []Channel
	Bands    []band.ID

	Rate, Bandwidth float64
	Gain            *float64
	// Wait is how long the radio may take to give its first samples, failing meanwhile.
	Wait time.Duration
}

// A Channel is an LTE carrier, or a frequency near an NR cell's SSB.
type Channel struct {
	Freq float64
	NR   bool
}

// An Opener opens the radio, each time that it is needed.
type Opener func() (sdr.Radio, error)

// goneAfter is the seconds without a decoded block after which a cell counts as gone for good.
var goneAfter = 20.0

// reviewPeriod is the seconds between looks at the gain, the link and the plan.
const reviewPeriod = 0.5

// A pilot watches through one radio.
type pilot struct {
	*tuner
	stream    *stream.Stream
	plmns     []string
	post      *post
	search    *search // nil if the settings say where to listen
	overheard overheard
	outage    outage

	// fixed is where a radio that was given its frequency watches; zero until its rate is chosen.
	fixed spot
	// gains holds what suited each centre last.
	gains map[float64]float64
	// blocks holds each cell's count at the last review.
	blocks map[cellID]int
}

// Watch reports what a radio hears until ctx ends or opt.Until is reached. It
// fails if the radio does before its first samples and s.Wait is over, or if a
// setting is wrong. The radios of a team share the tunings.
func Watch(ctx context.Context, open Opener, s Settings, team *Team, opt stream.Options, emit func(event.Event)) (stream.Totals, error) {
	t, err := newTuner(ctx, open, s, opt.Receiver)
	if err != nil {
		if ctx.Err() != nil {
			err = nil
		}
		return stream.Totals{}, err
	}
	defer t.release()
	p := &pilot{tuner: t, plmns: opt.PLMNs, gains: map[float64]float64{}, blocks: map[cellID]int{}}
	opt.Radio = true
	p.stream = stream.New(opt, func(e event.Event) {
		if p.overheard.isNews(e) {
			emit(e)
		}
	})
	p.overheard = overheard{emit: emit, stream: p.stream, plmns: opt.PLMNs}
	t.between = p.idle
	t.heard = p.overheard.hold
	p.post = team.join(t.reach(), s, opt.PLMNs)
	if t.searches() {
		p.search = new(search)
	}

	err = p.run(ctx)
	p.post.leave()
	p.finishSearch()
	p.overheard.release(endOfTime)
	totals := p.stream.Close()
	if ctx.Err() != nil || errors.Is(err, io.EOF) {
		err = nil
	}
	return totals, err
}

func (p *pilot) run(ctx context.Context) error {
	for {
		err := p.listen()
		if err == nil {
			continue
		}
		if ctx.Err() != nil || !p.recoverable(err) {
			return err
		}
		if err := p.recover(ctx, err); err != nil {
			return err
		}
	}
}

// listen stays put or patrols, as the plan has it. It returns nil when that changes.
func (p *pilot) listen() error {
	if _, err := p.idle(); err != nil {
		return err
	}
	defer p.stream.HandOver()
	if p.staysPut() {
		return p.watchFixed()
	}
	if at, ok := p.soleSpot(); ok {
		return p.watch(at, func() bool {
			now, ok := p.soleSpot()
			return !ok || now.freq != at.freq || now.rate > at.rate
		})
	}
	return p.patrol()
}

// idle keeps time while no signal is watched.
func (p *pilot) idle() (float64, error) {
	err := p.stream.Idle(p.level)
	p.announceUp()
	return p.stream.T(), err
}

// review does what is due every reviewPeriod, given the cells that are followed.
// It reports whether the rates to choose from have changed.
func (p *pilot) review(cells []Sighting) (ratesChanged bool) {
	now := p.stream.T()
	p.stream.Review()
	p.overheard.release(now)
	var live []Sighting
	for _, s := range cells {
		if s.blocks != p.blocks[s.id()] {
			p.blocks[s.id()], live = s.blocks, append(live, s)
			p.followUp(s)
		}
	}
	p.post.report(live, now)
	return p.reviewLink()
}
