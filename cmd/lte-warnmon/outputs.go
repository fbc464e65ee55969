package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/monitor"
)

// runInfo is what the outputs need to know of a run.
type runInfo struct {
	live     bool
	position *event.Point
	stop     func() // ends the run early, as Ctrl-C does
}

type outputFlags struct {
	json, blocks bool
	station      stationFlags
}

type outputs struct {
	w       io.Writer
	blocks  bool
	station *station
}

func (f *outputFlags) register(fs *pflag.FlagSet) {
	fs.BoolVar(&f.json, "json", false, "print JSON Lines")
	fs.BoolVar(&f.blocks, "blocks", false, "also print each decoded transport block")
	f.station.register(fs)
}

func (f *outputFlags) open(cmd *cobra.Command, run runInfo) (*outputs, error) {
	st, err := f.station.open(cmd, run)
	if err != nil {
		return nil, err
	}
	return &outputs{cmd.OutOrStdout(), f.blocks, st}, nil
}

func (o *outputs) emit(e event.Event) {
	if line, err := event.Marshal(e); err == nil {
		_, _ = fmt.Fprintf(o.w, "%s\n", line)
	}
}

func (o *outputs) wantsBlocks() bool          { return o.blocks || o.station.wantsBlocks }
func (o *outputs) tap() func(monitor.Samples) { return o.station.tap }
func (o *outputs) close() error               { return nil }
