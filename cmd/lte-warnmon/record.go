package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/fleet"
	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
	"github.com/lte-warnmon/lte-warnmon/internal/output/outbox"
	"github.com/lte-warnmon/lte-warnmon/internal/output/sink"
	"github.com/lte-warnmon/lte-warnmon/internal/output/web"
	"github.com/lte-warnmon/lte-warnmon/internal/output/webhook"
)

// restoredEvents is how many stored events a page starts with.
const restoredEvents = 50_000

// recordFlags say where events are kept and sent.
type recordFlags struct {
	db, webhook, sensor string
	link                linkFlags
}

func (f *recordFlags) register(fs *pflag.FlagSet) {
	fs.StringVar(&f.db, "db", "", "keep the events in this SQLite `file`")
	fs.StringVar(&f.webhook, "webhook", "", "post each warning and finding to this `URL`, signed with "+envPrefix+"WEBHOOK_SECRET")
	f.link.register(fs, "send the events to the hub at this `URL`, such as nats://hub:4222")
	fs.StringVar(&f.sensor, "sensor", "", "this site's `name` at the hub")
}

// linkFlags say how to reach NATS.
type linkFlags fleet.Link

func (f *linkFlags) register(fs *pflag.FlagSet, usage string) {
	fs.StringVar(&f.URL, "nats", "", usage)
	fs.StringVar(&f.Credentials, "nats-creds", "", "log in to NATS with this credentials `file`")
	fs.StringVar(&f.CA, "nats-ca", "", "trust NATS servers signed by this PEM `file`")
	fs.StringVar(&f.Cert, "nats-cert", "", "show NATS the client certificate in this PEM `file`")
	fs.StringVar(&f.Key, "nats-key", "", "the PEM `file` with that certificate's key")
}

func (f *linkFlags) link() fleet.Link {
	link := fleet.Link(*f)
	link.Token = os.Getenv(envPrefix + "TOKEN")
	return link
}

// A record keeps events and sends them on. Its fields are nil without their flags.
type record struct {
	cmd     *cobra.Command
	db      *history.DB
	journal *history.Journal
	sensor  *fleet.Sensor
	relays  []*outbox.Relay
}

func (f *recordFlags) open(cmd *cobra.Command) (*record, error) {
	r := &record{cmd: cmd}
	destinations, err := f.destinations(r)
	if err == nil && f.db != "" {
		if r.db, err = history.Create(f.db); err != nil {
			err = fmt.Errorf("--db: %w", err)
		} else {
			r.journal = history.NewJournal(r.db, r.say)
		}
	}
	for i := 0; err == nil && i < len(destinations); i++ {
		var started *outbox.Relay
		if started, err = outbox.Start(destinations[i], r.db, r.say); err == nil {
			r.relays = append(r.relays, started)
		}
	}
	if err != nil {
		return nil, worst(err, r.abandon())
	}
	return r, nil
}

func (f *recordFlags) destinations(r *record) (all []outbox.Destination, err error) {
	if f.webhook != "" {
		secret := cmp.Or(os.Getenv(envPrefix+"WEBHOOK_SECRET"), os.Getenv(envPrefix+"TOKEN"))
		hook, err := webhook.New(f.webhook, secret)
		if err != nil {
			return nil, usageError("--webhook: %w", err)
		}
		if secret == "" {
			r.say("webhook: posts are not signed, as " + envPrefix + "WEBHOOK_SECRET is not set.")
		}
		all = append(all, hook)
	}
	switch {
	case (f.link.URL == "") != (f.sensor == ""):
		return nil, usageError("--nats and --sensor go together")
	case f.sensor == "":
		return all, nil
	}
	if err := fleet.CheckName(f.sensor); err != nil {
		return nil, usageError("--sensor: %w", err)
	}
	if r.sensor, err = fleet.Connect(f.link.link(), f.sensor); err != nil {
		return nil, usageError("--nats: %w", err)
	}
	return append(all, r.sensor.Destination()), nil
}

func (r *record) say(sentence string) { r.cmd.PrintErrln(sentence) }

// add returns once the events are on disk, or known not to be.
func (r *record) add(batch []event.Event) {
	if r.journal == nil && r.relays == nil {
		return
	}
	var records []history.Record
	for _, e := range batch {
		if r.sensor != nil {
			r.sensor.Note(e)
		}
		if sink.Routine(e) {
			continue
		}
		if kept, err := history.NewRecord(e, time.Now()); err != nil {
			r.say(err.Error())
		} else {
			records = append(records, kept)
		}
	}
	stored := r.journal != nil && r.journal.Add(records)
	for _, to := range r.relays {
		to.Offer(records, stored)
	}
}

// close gives what is unsent its time to go.
func (r *record) close() error { return r.closeWithin(r.cmd.Context()) }

// abandon closes a record whose run never began.
func (r *record) abandon() error {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	return r.closeWithin(ctx)
}

func (r *record) closeWithin(ctx context.Context) (err error) {
	if r.journal != nil {
		err = r.journal.Close()
	}
	for _, to := range r.relays {
		to.Close(ctx)
	}
	if r.sensor != nil {
		r.sensor.Close()
	}
	if r.db != nil {
		err = errors.Join(err, r.db.Close())
	}
	return err
}

// restorePage shows the newest stored events, where there are both a page and a database.
func restorePage(page *web.Server, db *history.DB) error {
	if page == nil || db == nil {
		return nil
	}
	return db.Each(history.Filter{Last: restoredEvents}, func(r history.Record) error {
		r.Event.Head().Time = r.Time
		page.Restore(r.Event)
		return nil
	})
}
