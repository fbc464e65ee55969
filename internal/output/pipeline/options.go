package pipeline

import (
	"fmt"
	"io"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/position"
	"github.com/lte-warnmon/lte-warnmon/internal/output/clips"
	"github.com/lte-warnmon/lte-warnmon/internal/output/expect"
	"github.com/lte-warnmon/lte-warnmon/internal/output/fleet"
)

// A Source is the kind of input that feeds a pipeline.
type Source int

// The kinds of input. A radio and a hub cannot wait for a slow output.
const (
	Recording Source = iota
	Log
	Radio
	hub
)

func (s Source) live() bool { return s >= Radio }

// Options say where events go. Most have a flag of their name, and do nothing when empty.
type Options struct {
	Source Source
	Input  string // the path of a Recording or Log
	Config string // the path of the configuration
	Stop   func() // ends the input early, as Ctrl-C does

	Sensor   string
	Position *event.Point
	GPS      string
	GPSUse   position.Use

	DB string

	Stdout, Stderr io.Writer
	JSON, Blocks   bool
	HTTP, Tiles    string
	Token          string // of the page and of NATS
	Stay           bool
	Pcap, JUnit    string
	Expect         []expect.Expectation
	Evidence       clips.Options

	Webhook, WebhookSecret string
	Notify                 []string
	NotifyToken            string
	Link                   fleet.Link // to the hub; at a hub, to its servers
}

// An OptionError reports options that cannot be right, by their flags.
type OptionError struct{ error }

func (e OptionError) Unwrap() error { return e.error }

func wrong(format string, args ...any) error { return OptionError{fmt.Errorf(format, args...)} }

// An UnmetError reports that an expectation was not met.
type UnmetError struct{ error }

func (opt *Options) check() error {
	switch {
	case opt.JUnit != "" && len(opt.Expect) == 0:
		return wrong("--junit reports on --expect, and none was given")
	case opt.Position != nil && opt.GPS != "":
		return wrong("give --position or --gps, not both")
	case opt.Stay && opt.HTTP == "":
		return wrong("--stay keeps the page up, and needs --http")
	case opt.Evidence.Dir != "" && opt.Source == Log:
		return wrong("--evidence saves samples, and decode reads none")
	case opt.Link.URL != "" && opt.Sensor == "" && opt.Source != hub:
		return wrong("--nats needs --sensor, this site's name at the hub")
	case opt.Sensor == "":
		return nil
	}
	if err := fleet.CheckName(opt.Sensor); err != nil {
		return wrong("--sensor: %w", err)
	}
	return nil
}

// onlyPrints reports whether standard output is the one place where events go.
func (opt *Options) onlyPrints() bool {
	return opt.DB+opt.HTTP+opt.Pcap+opt.Evidence.Dir+opt.Webhook+opt.Link.URL == "" && len(opt.Expect)+len(opt.Notify) == 0
}
