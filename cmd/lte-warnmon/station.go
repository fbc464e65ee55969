package main

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/lte-warnmon/lte-warnmon/internal/sink"
	"github.com/lte-warnmon/lte-warnmon/monitor"
)

type stationFlags struct{}

type station struct {
	sinks       []sink.Sink
	wantsBlocks bool
	tap         func(monitor.Samples)
}

func (*stationFlags) register(*pflag.FlagSet) {}

func (*stationFlags) open(*cobra.Command, runInfo) (*station, error) { return &station{}, nil }
