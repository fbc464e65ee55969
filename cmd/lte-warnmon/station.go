package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/sink"
	"github.com/lte-warnmon/lte-warnmon/internal/web"
	"github.com/lte-warnmon/lte-warnmon/monitor"
)

// pageFlags are the flags of the page, which a station and the hub both serve.
type pageFlags struct{ addr, tiles string }

func (f *pageFlags) register(fs *pflag.FlagSet) {
	fs.StringVar(&f.addr, "http", "", "serve a live page, the events, /metrics and /healthz at `ADDR`, such as :8080")
	fs.StringVar(&f.tiles, "tiles", "", "draw the page's map on street tiles from `URL`, with {z}, {x} and {y}")
}

// open starts the page. It returns nil without --http.
func (f *pageFlags) open(cmd *cobra.Command, opt web.Options) (*web.Server, error) {
	if f.addr == "" {
		return nil, nil
	}
	opt.Token, opt.Tiles = os.Getenv("LTE_WARNMON_TOKEN"), f.tiles
	page, err := web.Listen(f.addr, opt)
	if err != nil {
		return nil, fmt.Errorf("--http: %w", err)
	}
	cmd.PrintErrln("The page is at", page.URL())
	return page, nil
}

type stationFlags struct{ page pageFlags }

// A station is the outputs that a tester at the receiver uses.
type station struct {
	sinks       []sink.Sink
	wantsBlocks bool
	tap         func(monitor.Samples) // nil if nothing needs the samples
	page        *web.Server           // nil without --http
}

func (f *stationFlags) register(fs *pflag.FlagSet) { f.page.register(fs) }

func (f *stationFlags) open(cmd *cobra.Command, run runInfo) (*station, error) {
	page, err := f.page.open(cmd, web.Options{Position: run.position})
	if err != nil {
		return nil, err
	}
	s := &station{page: page}
	if page != nil {
		s.sinks = append(s.sinks, page)
	}
	return s, nil
}

// notice sees each event as it is emitted, while its samples are still held. It does not block.
func (s *station) notice(event.Event) {}

// finish ends the station once its sinks are closed, and gives the verdict of --expect.
func (s *station) finish() error { return nil }
