// Package pilot operates a radio: it searches the bands, chooses frequency,
// rate and gain, and brings the radio back when it fails.
package pilot

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/stream"
	"github.com/lte-warnmon/lte-warnmon/internal/units"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// Settings are the user's choices for one radio. What is zero is chosen automatically.
type Settings struct {
	Freq, Rate, Bandwidth float64
	Gain                  *float64
	Bands                 []int
	// Wait is how long the radio may take to give its first samples, failing meanwhile.
	Wait time.Duration
}

// An Opener opens the radio, each time that it is needed.
type Opener func() (sdr.Radio, error)

// goneAfter is the seconds without a decoded block after which cells count as gone for good.
var goneAfter = 20.0

const (
	firstBackOff = 250 * time.Millisecond
	lastBackOff  = 4 * time.Second
)

// A pilot watches through one radio.
type pilot struct {
	*tuner
	feed      *stream.Feed
	claims    *Claims
	overheard overheard

	spot    spot    // where it watches; zero while that is undecided
	wider   float64 // the rate that a cell at the spot turned out to need
	down    bool
	failed  time.Time
	backOff time.Duration
}

// Watch reports what a radio hears until ctx ends or opt.Until is reached. It
// fails if the radio does before its first samples and s.Wait is over, or if a setting is wrong.
// Radios that share claims settle on different carriers.
func Watch(ctx context.Context, open Opener, s Settings, claims *Claims, opt stream.Options, emit func(event.Event)) (stream.Totals, error) {
	t, err := newTuner(ctx, open, s, opt.Receiver)
	if err != nil {
		if ctx.Err() != nil {
			err = nil
		}
		return stream.Totals{}, err
	}
	defer t.release()
	p := &pilot{tuner: t, claims: claims}
	opt.Radio = true
	p.feed = stream.New(opt, func(e event.Event) {
		p.noteWidth(e)
		if p.overheard.isNews(e) {
			emit(e)
		}
	})
	p.overheard.emit = emit
	p.overheard.input = opt.Input
	t.between = p.idle
	t.heard = p.overheard.hold

	err = p.run(ctx)
	totals := p.feed.Close()
	p.overheard.release()
	if ctx.Err() != nil || errors.Is(err, io.EOF) {
		err = nil
	}
	return totals, err
}

func (p *pilot) run(ctx context.Context) error {
	for {
		var err error
		if p.spot == (spot{}) {
			p.spot, err = p.choose()
		}
		if err == nil {
			err = p.watch()
		}
		if err != nil && (ctx.Err() != nil || !p.recoverable(err)) {
			return err
		}
		if err != nil {
			if err := p.recover(ctx, err); err != nil {
				return err
			}
		}
	}
}

// idle keeps time while no signal is watched.
func (p *pilot) idle() (float64, error) {
	err := p.feed.Idle(p.level)
	p.announceUp()
	return p.feed.T(), err
}

// watch follows the cells at the spot. It returns nil once it has changed the spot.
func (p *pilot) watch() error {
	const reviewPeriod = 0.5
	if err := p.tune(p.spot); err != nil {
		return err
	}
	if err := p.feed.Idle(p.level); err != nil {
		return err
	}
	p.reportTuning()
	began := p.feed.T()
	state := review{began: began, decoded: began}
	for next := began + reviewPeriod; ; {
		if err := p.feed.Step(p.tuner); err != nil {
			return err
		}
		p.announceUp()
		if p.feed.T() < next {
			continue
		}
		next = p.feed.T() + reviewPeriod
		if moved, err := p.review(&state); err != nil || moved {
			p.feed.Leave("retuned")
			return err
		}
	}
}

// review is what is remembered from one look at the watched signal to the next.
type review struct {
	began, decoded float64 // T
	blocks         int
	hadCell, told  bool
	gain           gainControl
}

// review adjusts the gain, and reports whether the spot should be left.
func (p *pilot) review(r *review) (moved bool, err error) {
	const repeatWait, cellWait = 3, 10 // seconds
	stats, now := p.feed.Stats(), p.feed.T()
	if stats.Blocks != r.blocks {
		r.blocks, r.decoded = stats.Blocks, now
	}
	if now-r.began >= repeatWait {
		p.overheard.release()
	}
	if r.hadCell = r.hadCell || len(stats.Cells) > 0; !r.hadCell && !r.told && now-r.began >= cellWait {
		r.told = true
		p.feed.Report(&event.Advice{Topic: "no-cell", Detail: "No LTE cell is heard yet. Check the frequency and the antenna; still listening."})
	}
	gone := now-r.decoded >= goneAfter
	switch {
	case p.wider > p.spot.rate:
		p.spot.rate = p.wider
		return true, nil
	case gone && p.searches():
		p.spot, p.wider = spot{}, 0
		p.claims.drop(p)
		return true, nil
	}
	if step := r.gain.step(now, level{stats.LevelDBFS, stats.Clipped}); p.shiftGain(step) {
		p.feed.Splice()
		if err := p.tune(p.spot); err != nil {
			return false, err
		}
		p.reportTuning()
	}
	return false, nil
}

// noteWidth learns from a cell event that a higher rate would make the cell readable.
func (p *pilot) noteWidth(e event.Event) {
	if c, ok := e.(*event.Cell); ok && c.NeedsRate > 0 && !p.virtual() {
		if rate, ok := p.rates.covering(math.Abs(c.OffsetHz) + halfWidth(c.PRB)); ok {
			p.wider = max(p.wider, rate)
		}
	}
}

func (p *pilot) reportTuning() {
	info := p.Info()
	detail := units.Rate(info.Rate)
	if info.Freq > 0 {
		detail = units.Hz(info.Freq) + ", " + detail
	}
	if p.limits.MaxGain > p.limits.MinGain {
		detail += fmt.Sprintf(", gain %g dB", p.gain)
	}
	p.feed.Report(&event.Radio{Header: event.Header{FreqHz: info.Freq}, State: "tuned", Detail: detail, Rate: info.Rate})
}

// recover opens the radio again, waiting longer each time that it soon fails.
func (p *pilot) recover(ctx context.Context, cause error) error {
	p.closeRadio()
	p.feed.Leave("signal")
	if !p.down {
		p.down = true
		p.feed.Report(&event.Radio{State: "down", Detail: cause.Error()})
	}
	if time.Since(p.failed) > 2*lastBackOff {
		p.backOff = 0
	}
	for {
		p.backOff = min(max(firstBackOff, 2*p.backOff), lastBackOff)
		if err := p.wait(ctx, p.backOff); err != nil {
			return err
		}
		p.failed = time.Now()
		if err := p.openRadio(); err == nil || !p.recoverable(err) {
			return err
		}
	}
}

// wait lets time pass with the heartbeat going.
func (p *pilot) wait(ctx context.Context, d time.Duration) error {
	const tick = 50 * time.Millisecond
	for end := time.Now().Add(d); time.Now().Before(end); {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(tick):
		}
		if err := p.feed.Idle(silence); err != nil {
			return err
		}
	}
	return nil
}

// announceUp ends an outage once samples come again: that a radio opens proves little.
func (p *pilot) announceUp() {
	if p.down && p.working {
		p.down = false
		p.feed.Report(&event.Radio{State: "up", Detail: "samples are coming again"})
	}
}
