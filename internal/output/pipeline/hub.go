package pipeline

import (
	"context"
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/fleet"
	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
)

// recalledAdvice is how far a hub looks back for the clocks that it has flagged.
const recalledAdvice = 10_000

// RunHub feeds a pipeline with the events of sensors until ctx ends. It joins
// the servers of opt.Link, or else starts one.
func RunHub(ctx context.Context, opt Options, server fleet.ServerOptions) error {
	opt.Source, opt.Link.Token, server.Token, server.Dir = hub, opt.Token, opt.Token, opt.DB+"-nats"
	p, err := Open(ctx, opt)
	if err != nil {
		return err
	}
	collecting, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	link, err := p.connect(collecting, server, fail)
	if err != nil {
		return errors.Join(err, p.abandon())
	}
	collector := &fleet.Hub{
		Store: p.collect, Emit: p.Emit, Say: p.Say,
		Ready: func() { p.Say("The hub takes sensors at " + link.url()) },
	}
	// At worst, a flag stays up for a clock that is right again.
	_ = p.store.db.Each(history.Filter{Kinds: []string{"advice"}, Last: recalledAdvice}, func(r history.Record) error {
		collector.Recall(r.Event)
		return nil
	})
	if err = collector.Run(collecting, link.conn); err == nil && ctx.Err() == nil {
		err = context.Cause(collecting)
	}
	link.close()
	return errors.Join(err, p.Close())
}

// collect is the way of sensors' records. They wait in the stream while the
// database fails, so unlike a station's they are shown only once they are stored.
func (p *Pipeline) collect(records []history.Record) error {
	added, err := p.store.db.Add(records)
	if advice := p.store.advice(event.Header{Time: time.Now().UTC()}, err, "the stream"); advice != nil {
		p.Emit(advice)
	}
	for _, r := range added {
		p.show.put(r.Event)
	}
	p.send.wake()
	return err
}

// A hubLink is the hub's connection to NATS.
type hubLink struct {
	conn  *nats.Conn
	url   func() string
	close func()
}

// connect joins the cluster, or starts a server and joins that. If that server fails, it calls fail.
func (p *Pipeline) connect(ctx context.Context, opt fleet.ServerOptions, fail func(error)) (hubLink, error) {
	if p.opt.Link.URL != "" {
		conn, err := fleet.Join(p.opt.Link)
		if err != nil {
			return hubLink{}, wrong("--nats: %w", err)
		}
		return hubLink{conn, conn.ConnectedUrlRedacted, conn.Close}, nil
	}
	opt.Say = p.Say
	server, err := fleet.Serve(opt)
	_, badAddress := errors.AsType[*net.AddrError](err)
	switch {
	case errors.Is(err, fleet.ErrOpenAccess):
		return hubLink{}, wrong("--listen: %w; or give --tls-client-ca", err)
	case badAddress:
		return hubLink{}, wrong("--listen: %w; want HOST:PORT", err)
	case err != nil:
		return hubLink{}, fmt.Errorf("the NATS server cannot start: %w", err)
	}
	go func() {
		select {
		case err := <-server.Failed():
			fail(fmt.Errorf("the NATS server cannot go on, and events wait at the sensors: %w", err))
		case <-ctx.Done():
		}
	}()
	conn, err := server.Connect()
	if err != nil {
		server.Close()
		return hubLink{}, err
	}
	return hubLink{conn, server.URL, func() { conn.Close(); server.Close() }}, nil
}
