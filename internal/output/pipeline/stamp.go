package pipeline

import (
	"context"
	"fmt"
	"reflect"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/position"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/cbs"
)

func (p *Pipeline) openTrack() (err error) {
	if p.opt.GPS == "" {
		return nil
	}
	var following context.Context
	following, p.unfollow = context.WithCancel(p.ctx)
	if p.track, err = position.Open(following, p.opt.GPS, p.opt.GPSUse, p.Say); err != nil {
		return fmt.Errorf("--gps: %w", err)
	}
	return nil
}

// stamp returns the event with the sensor's name, and with its position if it has a field for one.
func (p *Pipeline) stamp(e event.Event) event.Event {
	if p.opt.Sensor == "" && p.opt.Position == nil && p.track == nil {
		return e
	}
	// The event is shared, so only a copy may change.
	copied := reflect.New(reflect.TypeOf(e).Elem())
	copied.Elem().Set(reflect.ValueOf(e).Elem())
	e = copied.Interface().(event.Event)

	e.Head().Sensor = p.opt.Sensor
	switch e := e.(type) {
	case *event.Warning:
		if e.Position = p.position(e); e.Position != nil && len(e.Areas) > 0 {
			e.Inside = new(cbs.Area{Shapes: e.Areas}.Contains(*e.Position))
		}
	case *event.Finding:
		e.Position = p.position(e)
	case *event.Heard:
		e.Position = p.position(e)
	case *event.Status:
		e.Position = p.position(e)
	}
	return e
}

func (p *Pipeline) position(e event.Event) *event.Point {
	if p.track != nil {
		return p.track.At(e.Head())
	}
	return p.opt.Position
}
