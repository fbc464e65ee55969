package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/console"
	"github.com/lte-warnmon/lte-warnmon/monitor"
)

type scanFlags struct {
	radio radioFlags
	json  bool
}

func newScanCommand() *cobra.Command {
	var f scanFlags
	cmd := &cobra.Command{
		Use:   "scan --device SPEC",
		Short: "List the cells on the air",
		Long: `Go once through the LTE and NR bands and list each cell: where it is, whose it
is, whether the public would be warned there, and which warning SIBs it schedules.
Ctrl-C ends the scan with what it has found.`,
		Example: "  lte-warnmon scan --device hackrf --band 3,20",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	cmd.Flags().SortFlags = false
	f.radio.register(cmd.Flags())
	cmd.Flags().BoolVar(&f.json, "json", false, "print JSON Lines, each cell as it is found")
	return cmd
}

func (f *scanFlags) run(cmd *cobra.Command) error {
	var opt monitor.Options
	if err := f.radio.choose(&opt); err != nil {
		return err
	}
	inputs, err := f.radio.inputs()
	if err != nil {
		return err
	}
	if len(inputs) != 1 {
		return usageError("scan needs one --device")
	}
	stdout, began := cmd.OutOrStdout(), time.Now()
	var cells []*event.ScannedCell
	var writeErr error
	var done atomic.Uint64
	bar := startProgress(cmd.ErrOrStderr(), "scanning", func() float64 { return math.Float64frombits(done.Load()) })
	err = monitor.Scan(cmd.Context(), opt, inputs[0], func(e event.Event) {
		bar.makeWay()
		if advice, ok := e.(*event.Advice); ok {
			cmd.PrintErrln(advice.Detail)
			return
		}
		c := e.(*event.ScannedCell)
		switch cells = append(cells, c); {
		case f.json:
			writeErr = cmp.Or(writeErr, writeScanEvent(stdout, c))
		case c.FreqHz == 0:
			cmd.PrintErrf("found PCI %d\n", *c.PCI)
		default:
			cmd.PrintErrf("found PCI %d at %.1f MHz\n", *c.PCI, c.FreqHz/1e6)
		}
	}, func(share float64) { done.Store(math.Float64bits(share)) })
	bar.stop()
	if f.json {
		writeErr = cmp.Or(writeErr, writeScanEvent(stdout, &event.Summary{Header: event.Header{T: time.Since(began).Seconds()}, Cells: len(cells)}))
	} else if len(cells) > 0 {
		writeErr = console.WriteScan(stdout, cells)
	}
	if err == nil && len(cells) == 0 {
		err = noCellError(nil, opt.PCI)
	}
	return worst(explain(err), writeErr)
}

func writeScanEvent(w io.Writer, e event.Event) error {
	line, err := event.Marshal(e)
	if err == nil {
		_, err = fmt.Fprintf(w, "%s\n", line)
	}
	return err
}
