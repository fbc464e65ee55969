package main

import (
	"bufio"
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/lte-warnmon/lte-warnmon/internal/output/export"
	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
)

// storedKinds are the events that a history holds.
var storedKinds = []string{
	"cell", "cell-lost", "sib1", "access", "paging", "warning", "warning-ended", "warning-ongoing",
	"finding", "radio", "advice", "summary",
}

// exportFormats each have a flag of their name.
var exportFormats = [...]struct{ name, usage string }{
	{"json", "print the events as JSON Lines, as they were first printed"},
	{"csv", "print CSV"},
	{"geojson", "print the warnings and their areas as GeoJSON"},
	{"cap", "print the warnings as CAP 1.2 alerts"},
}

type historyFlags struct {
	db, since, until string
	filter           history.Filter
	formats          [len(exportFormats)]bool
}

func newHistoryCommand() *cobra.Command {
	var f historyFlags
	cmd := &cobra.Command{
		Use:   "history --db FILE",
		Short: "Query and export the stored events",
		Example: `  lte-warnmon history --db watch.db --since 24h --event warning,finding
  lte-warnmon history --db watch.db --message-id 4375 --geojson`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 {
				return usageError("history takes only flags; give a file as --db %s", args[0])
			}
			return nil
		},
		RunE: f.run,
	}
	fs := cmd.Flags()
	fs.SortFlags = false
	fs.StringVar(&f.db, "db", "", "the SQLite `file` that a run or a hub kept")
	fs.StringVar(&f.since, "since", "", "from this `time`: 2026-03-01, 2026-03-01T12:00:00Z, or 2h or 7d ago")
	fs.StringVar(&f.until, "until", "", "before this `time`")
	fs.StringSliceVar(&f.filter.Kinds, "event", nil, "only these `events`, such as warning,finding")
	fs.IntSliceVar(&f.filter.PCIs, "pci", nil, "only these `cells`")
	fs.IntSliceVar(&f.filter.MessageIDs, "message-id", nil, "only these message `identifiers`")
	fs.StringSliceVar(&f.filter.Sensors, "site", nil, "only these `sensors`, in a hub's history")
	fs.IntVar(&f.filter.Last, "last", 0, "only the newest `n` events")
	for i, format := range exportFormats {
		fs.BoolVar(&f.formats[i], format.name, false, format.usage)
	}
	return cmd
}

func (f *historyFlags) run(cmd *cobra.Command, _ []string) error {
	format, err := f.check()
	if err != nil {
		return err
	}
	db, err := history.Open(f.db)
	if err != nil {
		return err
	}
	out, found := bufio.NewWriter(cmd.OutOrStdout()), false
	w := export.New(out, format)
	err = db.Each(f.filter, func(r history.Record) error {
		found = true
		return w.Write(r)
	})
	if err == nil && !found {
		cmd.PrintErrln("No stored event matches.")
	}
	return cmp.Or(err, w.Close(), out.Flush(), db.Close())
}

// check completes the filter, and returns the format asked for.
func (f *historyFlags) check() (format string, err error) {
	if f.db == "" {
		return "", usageError("history needs --db FILE")
	}
	if f.filter.Since, err = parseTime(f.since, time.Now()); err != nil {
		return "", usageError("--since: %w", err)
	}
	if f.filter.Until, err = parseTime(f.until, time.Now()); err != nil {
		return "", usageError("--until: %w", err)
	}
	if !f.filter.Until.IsZero() && !f.filter.Since.Before(f.filter.Until) {
		return "", usageError("--since %s is not before --until %s", f.since, f.until)
	}
	if f.filter.Last < 0 {
		return "", usageError("--last: %d is not a number of events", f.filter.Last)
	}
	for _, kind := range f.filter.Kinds {
		if !slices.Contains(storedKinds, kind) {
			return "", usageError("--event: %q is not one of %s", kind, strings.Join(storedKinds, ", "))
		}
	}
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

// parseTime reads a moment, in UTC unless it says otherwise, or a time before now. Nothing gives the zero time.
func parseTime(text string, now time.Time) (time.Time, error) {
	if text == "" {
		return time.Time{}, nil
	}
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04", time.DateOnly} {
		if t, err := time.Parse(layout, strings.Replace(text, " ", "T", 1)); err == nil {
			return t, nil
		}
	}
	if ago, err := time.ParseDuration(text); err == nil {
		return now.Add(-ago.Abs()), nil
	}
	if count, ok := strings.CutSuffix(text, "d"); ok {
		if days, err := strconv.ParseUint(count, 10, 16); err == nil {
			return now.AddDate(0, 0, -int(days)), nil
		}
	}
	return time.Time{}, fmt.Errorf("%q is not a time such as 2026-03-01, 2026-03-01T12:00:00Z, 2h or 7d", text)
}
