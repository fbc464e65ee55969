package pipeline

import (
	"context"
	"fmt"
	"sync"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/fleet"
	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
	"github.com/lte-warnmon/lte-warnmon/internal/output/notify"
	"github.com/lte-warnmon/lte-warnmon/internal/output/outbox"
	"github.com/lte-warnmon/lte-warnmon/internal/output/webhook"
)

// send is the last step: all that goes to other machines.
type send struct {
	destinations []outbox.Destination
	sensor       *fleet.Sensor // nil without a hub
	relays       []*outbox.Relay
}

func (p *Pipeline) openDestinations() error {
	s, opt := &p.send, &p.opt
	if opt.Webhook != "" {
		hook, err := webhook.New(opt.Webhook, opt.WebhookSecret)
		if err != nil {
			return wrong("--webhook: %w", err)
		}
		if opt.WebhookSecret == "" {
			p.Say("webhook: posts are not signed, as LTE_WARNMON_WEBHOOK_SECRET is not set.")
		}
		s.destinations = append(s.destinations, hook)
	}
	for i, address := range opt.Notify {
		to, err := notify.New(address, opt.NotifyToken)
		if err != nil {
			return wrong("--notify: %w", err)
		}
		if i > 0 {
			to.Name += fmt.Sprint(" ", i+1)
		}
		s.destinations = append(s.destinations, to)
	}
	if opt.Link.URL == "" || opt.Source == hub {
		return nil
	}
	opt.Link.Token = opt.Token
	sensor, err := fleet.Connect(opt.Link, opt.Sensor, opt.Source.live())
	if err != nil {
		return wrong("--nats: %w", err)
	}
	s.sensor, s.destinations = sensor, append(s.destinations, sensor.Destination())
	return nil
}

func (p *Pipeline) startRelays() error {
	for _, to := range p.send.destinations {
		relay, err := outbox.Start(to, p.store.station, p.Say)
		if err != nil {
			return err
		}
		p.send.relays = append(p.send.relays, relay)
	}
	return nil
}

// offer takes events and their records, and whether the database has those.
func (s *send) offer(events []event.Event, records []history.Record, stored bool) {
	if s.sensor != nil {
		for _, e := range events {
			s.sensor.Note(e)
		}
	}
	for _, relay := range s.relays {
		relay.Offer(records, stored)
	}
}

// wake tells the relays that the database has more.
func (s *send) wake() { s.offer(nil, nil, false) }

func (s *send) close(ctx context.Context) {
	var closing sync.WaitGroup
	for _, relay := range s.relays {
		closing.Go(func() { relay.Close(ctx) })
	}
	closing.Wait()
	if s.sensor != nil {
		s.sensor.Close()
	}
}
