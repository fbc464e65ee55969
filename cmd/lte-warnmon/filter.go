package main

import (
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
	"github.com/lte-warnmon/lte-warnmon/internal/units"
)

// filterFlags pick stored events, for history and report.
type filterFlags struct {
	since, until            string
	pcis, messageIDs, sites []string
}

func (f *filterFlags) register(fs *pflag.FlagSet) {
	fs.StringVar(&f.since, "since", "", "from this `time`: today, 2h ago, 2026-03-01, 01.03.2026 12:00 (UTC) or 2026-03-01T12:00+01:00")
	fs.StringVar(&f.until, "until", "", "before this `time`")
	fs.StringSliceVar(&f.pcis, "pci", nil, "only these `cells`")
	fs.StringSliceVar(&f.messageIDs, "message-id", nil, "only these message `identifiers`, such as 4380 or 0x111C")
	fs.StringSliceVar(&f.sites, "site", nil, "only these `sensors`")
}

func (f *filterFlags) filter() (filter history.Filter, err error) {
	if filter.Since, err = parseTime("since", f.since); err != nil {
		return filter, err
	}
	if filter.Until, err = parseTime("until", f.until); err != nil {
		return filter, err
	}
	if !filter.Until.IsZero() && !filter.Since.Before(filter.Until) {
		return filter, usageError("--since %s is not before --until %s", f.since, f.until)
	}
	for _, site := range f.sites {
		filter.Sensors = append(filter.Sensors, strings.TrimSpace(site))
	}
	if filter.PCIs, err = parseNumbers("pci", f.pcis); err == nil {
		filter.MessageIDs, err = parseNumbers("message-id", f.messageIDs)
	}
	return filter, err
}

func parseNumbers(flag string, values []string) (numbers []int, err error) {
	for _, value := range values {
		n, err := units.Int(value)
		if err != nil {
			return nil, usageError("--%s: %w", flag, err)
		}
		numbers = append(numbers, int(n))
	}
	return numbers, nil
}

// parseTime reads a flag's moment. Nothing gives the zero time.
func parseTime(flag, value string) (time.Time, error) {
	if value == "" {
		return time.Time{}, nil
	}
	t, err := units.Moment(value, time.Now())
	if err != nil {
		return t, usageError("--%s: %w", flag, err)
	}
	return t, nil
}
