// Package pipeline takes each event to where it is wanted, for a station, for
// decode and for the hub alike. It stores it, then shows it, then sends it, so
// whatever anyone has seen is on disk.
package pipeline

import (
	"context"
	"errors"
	"fmt"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/position"
	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
	"github.com/lte-warnmon/lte-warnmon/internal/output/sink"
)

// A Pipeline is the outputs of one run.
type Pipeline struct {
	ctx       context.Context // ends with the user's interrupt
	opt       Options
	events    *sink.Queue
	sentences *sink.Queue // for standard error, which may block too

	track    *position.Track // nil unless the receiver moves
	unfollow func()

	store store
	show  show
	send  send
}

// Open starts the outputs. If one cannot start, it leaves the others' files as
// they were. Once ctx ends, no output can hold up Emit or Close for long.
func Open(ctx context.Context, opt Options) (*Pipeline, error) {
	if err := opt.check(); err != nil {
		return nil, err
	}
	p := &Pipeline{ctx: ctx, opt: opt, unfollow: func() {}}
	p.sentences = sink.NewQueue(ctx, true, func(batch []event.Event) {
		for _, e := range batch {
			_, _ = fmt.Fprintln(opt.Stderr, e.(*event.Advice).Detail) // there is nowhere to report a failure
		}
	})
	p.events = sink.NewQueue(ctx, opt.Source.live(), p.take)
	p.show.sinks = sink.NewFanout(ctx, opt.Source.live())
	for _, open := range []func() error{
		p.checkFiles, p.openTrack, p.openDestinations, p.openHistory, p.openPage,
		p.openEvidence, p.openCapture, p.openJudge, p.openPrinter, p.startRelays,
	} {
		if err := open(); err != nil {
			return nil, errors.Join(err, p.abandon())
		}
	}
	return p, nil
}

// Say tells the user a sentence, on standard error. It never waits.
func (p *Pipeline) Say(sentence string) { p.sentences.Put(&event.Advice{Detail: sentence}) }

// Emit takes the next event. For a live input it never waits.
func (p *Pipeline) Emit(e event.Event) {
	e = p.stamp(e)
	if p.show.recorder != nil {
		p.show.recorder.Notice(e) // now, while its samples are still held
	}
	p.events.Put(e)
}

// take is the way of the events that Emit has queued.
func (p *Pipeline) take(batch []event.Event) {
	records, stored := p.keep(batch)
	// A change in the disk's state goes first, since a summary must stay last.
	if advice := p.diskAdvice(batch[0].Head()); advice != nil {
		var more []history.Record
		more, stored = p.keep([]event.Event{advice})
		records = append(more, records...)
		p.show.put(advice)
	}
	for _, e := range batch {
		p.show.put(e)
	}
	p.send.offer(batch, records, stored)
}

// WantsBlocks reports whether some output takes block events.
func (p *Pipeline) WantsBlocks() bool { return p.opt.Blocks || p.opt.Pcap != "" }

// Close drains every output, and gives what is unsent its time to go. If an
// expectation was not met, the error holds an UnmetError.
func (p *Pipeline) Close() error { return p.close(p.ctx) }

// abandon closes a pipeline whose run never began.
func (p *Pipeline) abandon() error {
	ended, end := context.WithCancel(p.ctx)
	end()
	p.show.judge = nil // so there is no verdict
	return p.close(ended)
}

func (p *Pipeline) close(ctx context.Context) error {
	p.unfollow()
	var slow error
	if dropped := p.events.Close(); dropped > 0 {
		slow = fmt.Errorf("the database was too slow, and %d events were dropped, none a warning or a finding", dropped)
	}
	unstored, unshown := p.finishStoring(), p.show.finish()
	p.send.close(ctx)
	unclosed := p.store.close()
	pageErr := p.closePage(ctx)
	sink.Patiently(p.ctx, func() { p.sentences.Close() })
	return errors.Join(unshown, slow, unstored, unclosed, pageErr)
}
