package main

import (
	"cmp"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/lte-warnmon/lte-warnmon/internal/output/export"
	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
)

// storedKinds are the events that a history holds.
var storedKinds = []string{
	"cell", "cell-lost", "sib1", "access", "paging", "warning", "warning-ended", "warning-ongoing",
	"warning-resumed", "finding", "heard", "radio", "advice", "summary",
}

// exportFormats each have a flag of their name.
var exportFormats = [...]struct{ name, usage string }{
	{"json", "print the events as JSON Lines, as they were first printed"},
	{"csv", "print CSV"},
	{"geojson", "print the warnings and their areas as GeoJSON"},
	{"cap", "print the warnings as CAP 1.2 alerts"},
}

type historyFlags struct {
	db, backup, dropBefore string
	picks                  filterFlags
	kinds                  []string
	last                   int
	formats                [len(exportFormats)]bool
}

func newHistoryCommand() *cobra.Command {
	var f historyFlags
	cmd := &cobra.Command{
		Use:   "history --db FILE",
		Short: "Query and export the stored events",
		Example: `  lte-warnmon history --db watch.db --since 24h --event warning,finding
  lte-warnmon history --db watch.db --message-id 4375 --geojson
  lte-warnmon history --db watch.db --backup copy.db --drop-before 90d`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 {
				return usageError("history takes only flags; give a file as --db %s", args[0])
			}
			return nil
		},
		RunE: f.run,
	}
	fs := cmd.Flags()
	group(fs, "Which events", func() {
		fs.StringVar(&f.db, "db", "", "the SQLite `file` that a run or a hub kept")
		f.picks.register(fs)
		fs.StringSliceVar(&f.kinds, "event", nil, "only these `events`, such as warning,finding (default: all but heard)")
		fs.IntVar(&f.last, "last", 0, "only the newest `n` events")
	})
	group(fs, "Format, in place of a table", func() {
		for i, format := range exportFormats {
			fs.BoolVar(&f.formats[i], format.name, false, format.usage)
		}
	})
	group(fs, "Upkeep, in place of printing", func() {
		fs.StringVar(&f.backup, "backup", "", "copy the whole history to this new `file`, even while it is being written")
		fs.StringVar(&f.dropBefore, "drop-before", "", "delete the events before this `time`, such as 90d, after any --backup")
	})
	return cmd
}

func (f *historyFlags) run(cmd *cobra.Command, _ []string) error {
	if f.db == "" {
		return usageError("history needs --db FILE")
	}
	filter, err := f.filter()
	if err != nil {
		return err
	}
	format, err := f.format()
	if err != nil {
		return err
	}
	if f.backup != "" || f.dropBefore != "" {
		if format != "table" || !reflect.DeepEqual(filter, history.Filter{SkipHeard: true}) {
			return usageError("--backup and --drop-before work on all events, and take no filter or format")
		}
		return f.upkeep(cmd)
	}
	db, err := history.Open(f.db)
	if err != nil {
		return err
	}
	found, err := export.Run(cmd.Context(), db, filter, cmd.OutOrStdout(), format)
	if err == nil && !found {
		cmd.PrintErrln("No stored event matches.")
	}
	return cmp.Or(err, db.Close())
}

func (f *historyFlags) upkeep(cmd *cobra.Command) error {
	before, err := parseTime("drop-before", f.dropBefore)
	if err != nil {
		return err
	}
	db, err := history.Open(f.db) // which, unlike Create, makes no file of a misspelt name
	if err != nil {
		return err
	}
	if f.backup != "" {
		if err = db.Backup(f.backup); err == nil {
			cmd.PrintErrln("The copy is in", f.backup)
		}
	}
	if err = cmp.Or(err, db.Close()); err != nil || f.dropBefore == "" {
		return err
	}
	if db, err = history.Create(f.db); err != nil {
		return err
	}
	dropped, err := db.DropBefore(cmd.Context(), before)
	cmd.PrintErrf("Events dropped, from before %s: %d\n", before.UTC().Format(time.RFC3339), dropped)
	return cmp.Or(err, db.Close())
}

func (f *historyFlags) filter() (history.Filter, error) {
	filter, err := f.picks.filter()
	if err != nil {
		return filter, err
	}
	if f.last < 0 {
		return filter, usageError("--last: %d is not a number of events", f.last)
	}
	for _, kind := range f.kinds {
		if kind = strings.ToLower(strings.TrimSpace(kind)); !slices.Contains(storedKinds, kind) {
			return filter, usageError("--event: %q is not one of %s", kind, strings.Join(storedKinds, ", "))
		}
		filter.Kinds = append(filter.Kinds, kind)
	}
	filter.Last, filter.SkipHeard = f.last, filter.Kinds == nil
	return filter, nil
}

func (f *historyFlags) format() (format string, err error) {
	format = "table"
	for i, chosen := range f.formats {
		if chosen && format != "table" {
			return "", usageError("give --%s or --%s, not both", format, exportFormats[i].name)
		} else if chosen {
			format = exportFormats[i].name
		}
	}
	return format, nil
}
