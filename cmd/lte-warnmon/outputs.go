package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/console"
	"github.com/lte-warnmon/lte-warnmon/internal/output/sink"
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
	record       recordFlags
	station      stationFlags
}

// outputs takes a run's events first to the record, and then to all that shows them.
type outputs struct {
	first   *sink.Queue
	record  *record
	shown   sink.Fanout
	station *station
	blocks  bool
}

func (f *outputFlags) register(fs *pflag.FlagSet) {
	fs.BoolVar(&f.json, "json", false, "print JSON Lines")
	fs.BoolVar(&f.blocks, "blocks", false, "also print each decoded transport block")
	f.record.register(fs)
	f.station.register(fs)
}

func (f *outputFlags) open(cmd *cobra.Command, run runInfo) (o *outputs, err error) {
	o = &outputs{shown: sink.Fanout{Live: run.live}, blocks: f.blocks}
	if o.record, err = f.record.open(cmd); err != nil {
		return nil, err
	}
	if o.station, err = f.station.open(cmd, run); err != nil {
		return nil, worst(err, o.record.abandon())
	}
	if err := restorePage(o.station.page, o.record.db); err != nil {
		cmd.PrintErrln("The page lacks past events:", err)
	}
	o.shown.Add(newPrinter(cmd, f.json), f.blocks)
	for _, s := range o.station.sinks {
		o.shown.Add(s, o.station.wantsBlocks)
	}
	o.first = sink.NewQueue(run.live, func(batch []event.Event) {
		o.record.add(batch)
		for _, e := range batch {
			o.shown.Put(e)
		}
	})
	return o, nil
}

func newPrinter(cmd *cobra.Command, json bool) sink.Sink {
	if json {
		return console.NewJSON(cmd.OutOrStdout(), cmd.ErrOrStderr())
	}
	return console.NewText(cmd.OutOrStdout(), cmd.ErrOrStderr())
}

func (o *outputs) emit(e event.Event) {
	o.station.notice(e)
	o.first.Put(e)
}

func (o *outputs) wantsBlocks() bool          { return o.blocks || o.station.wantsBlocks }
func (o *outputs) tap() func(monitor.Samples) { return o.station.tap }

// close drains every output. An unmet --expect decides the exit status.
func (o *outputs) close() error {
	var slow error
	if dropped := o.first.Close(); dropped > 0 {
		slow = fmt.Errorf("the database was too slow, and %d events were dropped, none a warning or a finding", dropped)
	}
	err := errors.Join(slow, o.shown.Close(), o.record.close())
	return worst(o.station.finish(), err)
}
