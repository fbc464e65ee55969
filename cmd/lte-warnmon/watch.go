package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/heap"
	"github.com/lte-warnmon/lte-warnmon/internal/output/pipeline"
	"github.com/lte-warnmon/lte-warnmon/internal/units"
	"github.com/lte-warnmon/lte-warnmon/monitor"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

type watchFlags struct {
	radio                  radioFlags
	format, duration, wait string
	out                    outputFlags
}

func newWatchCommand() *cobra.Command {
	var f watchFlags
	cmd := &cobra.Command{
		Use:   "lte-warnmon [flags] FILE | - | --device SPEC",
		Short: "Report the public warnings that LTE and 5G NR cells broadcast",
		Long: `Listen to LTE and 5G NR cells through a radio, or read a recording of them, and
report the public warnings that they broadcast: ETWS, CMAS/WEA and EU-Alert.

Exit status: 0 done; 1 the input or a device failed; 2 wrong or missing flags;
3 no cell was found; 4 an --expect was not met.`,
		Example: `  lte-warnmon --device demo
  lte-warnmon --device hackrf
  lte-warnmon --device hackrf --earfcn 5230 --db watch.db --http :8080
  lte-warnmon capture.bin
  lte-warnmon --format cs8 --rate 19.2M --json capture.bin`,
		Args: cobra.ArbitraryArgs,
		RunE: f.run,
	}
	fs := cmd.Flags()
	f.radio.register(fs)
	group(fs, "Input", func() {
		fs.StringVar(&f.format, "format", "", "the recording's sample `type`: cs8, cu8, cs16, cf32 and others (default: from the file, or its signal)")
		fs.StringVar(&f.duration, "duration", "", "stop after this much input, a `time` such as 90s, 2h or 1d")
		fs.StringVar(&f.wait, "wait", "", "keep trying for this `time` if a radio or its server is not there at the start")
	})
	f.out.register(fs, true)
	return cmd
}

func (f *watchFlags) run(cmd *cobra.Command, args []string) error {
	opt, err := f.options()
	if err != nil {
		return err
	}
	inputs, rec, err := f.inputs(cmd.Context(), args, cmd.InOrStdin())
	if err != nil {
		return err
	}
	source := pipeline.Recording
	if len(args) == 0 {
		source = pipeline.Radio
	}
	ctx, out, err := f.out.open(cmd, source, f.radio.devices)
	if err != nil {
		if rec != nil {
			_ = rec.Close()
		}
		return err
	}
	cells, err := out.Watch(ctx, opt, inputs, rec)
	if err == nil && cells == 0 {
		err = noCellError(rec, opt)
	}
	return worst(explain(err), out.Close())
}

func (f *watchFlags) options() (opt monitor.Options, err error) {
	opt.Position = f.out.opt.Position
	if err = f.radio.choose(&opt); err == nil {
		opt.Duration, err = parseSpan("duration", f.duration)
	}
	return opt, err
}

func (f *watchFlags) radios() ([]monitor.Input, error) {
	wait, err := parseSpan("wait", f.wait)
	if err != nil {
		return nil, err
	}
	inputs, err := f.radio.inputs()
	for i := range inputs {
		inputs[i].Wait = wait
	}
	return inputs, err
}

// inputs returns what the command line says to read, and the recording if it is one.
func (f *watchFlags) inputs(ctx context.Context, args []string, stdin io.Reader) ([]monitor.Input, *sdr.Recording, error) {
	switch live := len(f.radio.devices) > 0; {
	case live && len(args) > 0:
		return nil, nil, usageError("give a recording or --device, not both")
	case live && f.format != "":
		return nil, nil, usageError("--format is for recordings; a radio has its own")
	case live:
		inputs, err := f.radios()
		return inputs, nil, err
	case f.wait != "":
		return nil, nil, usageError("--wait is for a radio, and needs --device")
	case len(args) == 0:
		return nil, nil, usageError("give a recording, or a radio with --device; try --device demo, or see --help")
	case len(args) > 1:
		return nil, nil, usageError("give one recording or one command, not %q (see --help)", args)
	}
	given, err := f.radio.forRecording()
	if err != nil {
		return nil, nil, err
	}
	given.Format = f.format
	heap.Prepare()
	rec, err := openRecording(ctx, args[0], stdin, given)
	if rec == nil {
		return nil, nil, err
	}
	return []monitor.Input{{Source: rec}}, rec, nil
}

// openRecording returns neither a recording nor an error if ctx ends while a pipe keeps it waiting.
func openRecording(ctx context.Context, path string, stdin io.Reader, given sdr.Overrides) (*sdr.Recording, error) {
	var (
		rec  *sdr.Recording
		err  error
		done = make(chan struct{})
	)
	go func() {
		defer close(done)
		if path == "-" {
			rec, err = sdr.OpenStream(stdin, "standard input", given)
		} else {
			rec, err = sdr.OpenFile(path, given)
		}
	}()
	select {
	case <-ctx.Done():
		return nil, nil
	case <-done:
	}
	if _, ok := errors.AsType[*sdr.SpecError](err); ok {
		return nil, usageError("--format: %w", err)
	} else if err != nil {
		return nil, explain(err)
	}
	if rate := rec.Info().Rate; !usableRate(rate) {
		_ = rec.Close()
		return nil, fmt.Errorf("%s: its sample rate of %s is outside %s; if it is wrong, give --rate", path, units.Rate(rate), rateRange)
	}
	return rec, nil
}

// explain gives an error its exit status, and names the flag that would mend it.
func explain(err error) error {
	_, wrongSpec := errors.AsType[*sdr.SpecError](err)
	switch {
	case wrongSpec:
		return exitError{statusUsage, err}
	case errors.Is(err, sdr.ErrNoRate):
		return usageError("%w; give --rate, as in --rate 19.2M", err)
	case errors.Is(err, sdr.ErrNoFormat):
		return usageError("%w; give --format cs8, cu8, cs16 or cf32", err)
	}
	return err
}

// noCellError keeps the words that scripts know. The receiver's advice says what was seen instead.
func noCellError(rec *sdr.Recording, opt monitor.Options) error {
	text := "no LTE cell"
	if opt.RAT == event.NR {
		text = "no NR cell"
	}
	if opt.PCI != nil {
		text += fmt.Sprint(" with PCI ", *opt.PCI)
	}
	if text += " was found"; rec != nil {
		text += " at " + units.Rate(rec.Info().Rate)
	}
	if opt.RAT == "" {
		text += ", and no NR cell"
	}
	return exitError{statusNoCell, errors.New(text)}
}
