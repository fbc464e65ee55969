package main

import (
	"github.com/spf13/cobra"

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
	fs := cmd.Flags()
	f.radio.register(fs)
	group(fs, "Showing", func() { fs.BoolVar(&f.json, "json", false, "print JSON Lines, each cell as it is found") })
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
	out := console.NewScan(cmd.OutOrStdout(), cmd.ErrOrStderr(), f.json)
	err = monitor.Scan(cmd.Context(), opt, inputs[0], out.Take, out.Advance)
	cells, unwritten := out.Finish()
	if err == nil && cells == 0 {
		err = noCellError(nil, opt)
	}
	return worst(explain(err), unwritten)
}
