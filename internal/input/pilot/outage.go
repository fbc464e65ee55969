package pilot

import (
	"context"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
)

const (
	firstBackOff = 250 * time.Millisecond
	lastBackOff  = 4 * time.Second
)

// An outage is the state of a radio that fails.
type outage struct {
	down    bool
	failed  time.Time
	backOff time.Duration
}

// recover opens the radio again, waiting longer each time that it soon fails.
func (p *pilot) recover(ctx context.Context, cause error) error {
	o := &p.outage
	p.closeRadio()
	p.stream.Leave("signal")
	if !o.down {
		o.down = true
		p.stream.Report(&event.Radio{State: "down", Detail: cause.Error()})
	}
	p.post.setDown(true)
	if time.Since(o.failed) > 2*lastBackOff {
		o.backOff = 0
	}
	for {
		o.backOff = min(max(firstBackOff, 2*o.backOff), lastBackOff)
		if err := p.wait(ctx, o.backOff); err != nil {
			return err
		}
		o.failed = time.Now()
		if err := p.openRadio(); err == nil || !p.recoverable(err) {
			p.post.setDown(false)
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
		if err := p.stream.Idle(silence); err != nil {
			return err
		}
		p.stream.Review()
		p.overheard.release(p.stream.T())
	}
	return nil
}

// announceUp ends an outage once samples come again: that a radio opens proves little.
func (p *pilot) announceUp() {
	if p.outage.down && p.working {
		p.outage.down = false
		p.stream.Report(&event.Radio{State: "up", Detail: "samples are coming again"})
	}
}
