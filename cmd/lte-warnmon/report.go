package main

import (
	"io"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/lte-warnmon/lte-warnmon/internal/output/console"
	"github.com/lte-warnmon/lte-warnmon/internal/output/pipeline"
	"github.com/lte-warnmon/lte-warnmon/internal/output/report"
	"github.com/lte-warnmon/lte-warnmon/internal/output/report/sent"
)

// reportHeap is where the collector starts to work harder, so that a long history does not take twice what is held.
const reportHeap = 100 << 20

type reportFlags struct {
	dbs, sent []string
	picks     filterFlags
	last      int
	output    string
	json, csv bool
}

func newReportCommand() *cobra.Command {
	var f reportFlags
	cmd := &cobra.Command{
		Use:   "report --db FILE",
		Short: "Write up a test: who carried what, and when",
		Example: `  lte-warnmon report --db watch.db --output report.html
  lte-warnmon report --db north.db --db south.db --sent alerts/ --since today --output report.html
  lte-warnmon report --db hub.db --sent alert.xml --csv`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 {
				return usageError("report takes only flags; put --db or --sent before each file, as before %s", args[0])
			}
			return nil
		},
		RunE: f.run,
	}
	fs := cmd.Flags()
	group(fs, "What to report on", func() {
		fs.StringArrayVar(&f.dbs, "db", nil, "the SQLite `file` that a run or a hub kept; repeat it for stations that had no link")
		fs.StringArrayVar(&f.sent, "sent", nil, "the CAP alerts that the originator sent: a `file`, an Atom feed or a folder; repeatable")
		f.picks.register(fs)
		fs.IntVar(&f.last, "last", 0, "only the newest `n` warnings")
	})
	group(fs, "Output", func() {
		fs.StringVarP(&f.output, "output", "o", "", "write to this `file`, and not to standard output")
		fs.BoolVar(&f.json, "json", false, "write the rows as JSON Lines, in place of HTML")
		fs.BoolVar(&f.csv, "csv", false, "write the rows as CSV, in place of HTML")
	})
	return cmd
}

func (f *reportFlags) options() (opt report.Options, err error) {
	switch opt.DBs = f.dbs; {
	case len(f.dbs) == 0:
		return opt, usageError("report needs --db FILE")
	case f.json && f.csv:
		return opt, usageError("give --json or --csv, not both")
	case f.last < 0 || f.last > report.MaxLast:
		return opt, usageError("--last: %d is not a number of warnings up to %d", f.last, report.MaxLast)
	case f.json:
		opt.Format = report.JSON
	case f.csv:
		opt.Format = report.CSV
	}
	if opt.Filter, err = f.picks.filter(); err != nil {
		return opt, err
	}
	if err := pipeline.CheckOverwrite(f.output, report.Marks...); err != nil {
		return opt, usageError("--output: %w", err)
	}
	opt.Filter.Last = f.last
	opt.Sent, err = sent.Read(f.sent...)
	return opt, err
}

func (f *reportFlags) run(cmd *cobra.Command, _ []string) error {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(min(reportHeap, debug.SetMemoryLimit(-1))))
	opt, err := f.options()
	if err != nil {
		return err
	}
	write := func(w io.Writer) error {
		caveats, err := report.Write(cmd.Context(), w, opt)
		for _, caveat := range caveats {
			cmd.PrintErrln(console.Line(caveat))
		}
		return err
	}
	if f.output == "" || f.output == "-" {
		return write(cmd.OutOrStdout())
	}
	return pipeline.ReplaceFile(f.output, write)
}
