package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/clips"
	"github.com/lte-warnmon/lte-warnmon/internal/output/console"
	"github.com/lte-warnmon/lte-warnmon/internal/output/expect"
	"github.com/lte-warnmon/lte-warnmon/internal/output/report"
	"github.com/lte-warnmon/lte-warnmon/internal/output/sink"
	"github.com/lte-warnmon/lte-warnmon/internal/output/web"
	"github.com/lte-warnmon/lte-warnmon/monitor"
)

// show is the second step: all that a person at the receiver sees.
type show struct {
	sinks *sink.Fanout
	taps  []func(monitor.Samples)
	// Each of these is nil without its option.
	page     *web.Server
	recorder *clips.Recorder
	judge    *expect.Judge
	junit    *os.File
}

func notBlock(e event.Event) bool { return e.Kind() != "block" }

func (p *Pipeline) openPrinter() error {
	printer := sink.Output{Name: "standard output", Sink: console.NewText(p.opt.Stdout, p.opt.Stderr), Takes: notBlock}
	if p.opt.JSON {
		printer.Sink = console.NewJSON(p.opt.Stdout, p.opt.Stderr)
	}
	switch {
	case p.opt.Source == hub:
		printer.Takes = func(e event.Event) bool { return !sink.Routine(e) && e.Kind() != "heard" }
	case p.opt.Blocks:
		printer.Takes = func(event.Event) bool { return true }
	}
	printer.Failed = func(err error) {
		if p.opt.onlyPrints() {
			p.opt.Stop()
		} else {
			p.Say(fmt.Sprintf("Standard output has failed, and the other outputs go on: %v.", err))
		}
	}
	p.show.sinks.Add(printer)
	return nil
}

func (p *Pipeline) openPage() error {
	if p.opt.HTTP == "" {
		return nil
	}
	opt := web.Options{Token: p.opt.Token, Tiles: p.opt.Tiles, Position: p.opt.Position, Hub: p.opt.Source == hub, Say: p.Say}
	if p.opt.DB != "" {
		opt.Report = func(ctx context.Context, w io.Writer) error {
			_, err := report.Write(ctx, w, report.Options{DBs: []string{p.opt.DB}})
			return err
		}
	}
	page, err := web.Listen(p.opt.HTTP, opt)
	if _, bad := errors.AsType[web.OptionError](err); bad {
		return wrong("--http: %w", err)
	} else if err != nil {
		return fmt.Errorf("--http: %w", err)
	}
	if p.store.db != nil {
		if err := restore(p.store.db, page.Restore); err != nil {
			p.Say("The page lacks past events: " + err.Error())
		}
	}
	p.Say("The page is at " + page.URL())
	p.show.page, p.show.taps = page, append(p.show.taps, page.Tap)
	p.show.sinks.Add(sink.Output{Name: "--http", Sink: lasting{page}, Takes: notBlock})
	return nil
}

// lasting keeps the page up when the other sinks close.
type lasting struct{ *web.Server }

func (lasting) Close() error { return nil }

func (p *Pipeline) closePage(ctx context.Context) error {
	if p.show.page == nil {
		return nil
	}
	if p.opt.Stay && ctx.Err() == nil {
		p.Say(fmt.Sprintf("The input has ended. The page stays at %s until you interrupt.", p.show.page.URL()))
		<-ctx.Done()
	}
	return p.show.page.Close()
}

func (p *Pipeline) openEvidence() (err error) {
	opt := p.opt.Evidence
	if opt.Dir == "" {
		return nil
	}
	opt.Position, opt.Report = p.opt.Position, p.Say
	if p.show.recorder, err = clips.Open(opt); err != nil {
		return fmt.Errorf("--evidence: %w", err)
	}
	p.show.taps = append(p.show.taps, p.show.recorder.Tap)
	return nil
}

func (p *Pipeline) openJudge() (err error) {
	if len(p.opt.Expect) == 0 {
		return nil
	}
	var stop func() // a recording is judged whole
	if p.opt.Source.live() {
		stop = p.opt.Stop
	}
	p.show.judge = expect.NewJudge(p.opt.Expect, stop)
	p.show.sinks.Add(sink.Output{Name: "--expect", Sink: p.show.judge, Takes: notBlock})
	if p.opt.JUnit == "" {
		return nil
	}
	// An earlier report goes at once: a run that is killed must not leave a pass behind.
	if p.show.junit, err = os.Create(p.opt.JUnit); err != nil {
		return fmt.Errorf("--junit: %w", err)
	}
	return nil
}

func (s *show) put(e event.Event) { s.sinks.Put(e) }

// finish closes all but the page, and gives the verdict on the expectations.
func (s *show) finish() error {
	errs := []error{s.sinks.Close()}
	if s.recorder != nil {
		errs = append(errs, s.recorder.Close())
	}
	if s.junit != nil {
		if s.judge != nil {
			errs = append(errs, s.judge.WriteJUnit(s.junit))
		}
		errs = append(errs, s.junit.Close())
	}
	if s.judge != nil {
		if unmet := s.judge.Verdict(); unmet != nil {
			errs = append(errs, UnmetError{unmet})
		}
	}
	return errors.Join(errs...)
}
