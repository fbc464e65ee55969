package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	_ "github.com/lte-warnmon/lte-warnmon/cgo" // registers the native drivers
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// A driverReport is what the devices command says of one driver.
type driverReport struct {
	Driver  string        `json:"driver"`
	Alias   string        `json:"alias,omitempty"`
	Summary string        `json:"summary"`
	Options []string      `json:"options"`
	Library string        `json:"library,omitempty"`
	Problem string        `json:"problem,omitempty"`
	Radios  []radioReport `json:"radios"`
}

type radioReport struct {
	Spec  string `json:"spec"`
	Label string `json:"label"`
}

func newDevicesCommand() *cobra.Command {
	var asJSON, test bool
	var testFlags selfTestFlags
	cmd := &cobra.Command{
		Use:   "devices",
		Short: "List the drivers and the attached radios, or test one",
		Long: `List each driver, the version of its vendor's library or the package to install,
and the radios that it finds, as specs for --device.

With --test, measure one radio in under a minute: access, the sustained rate, the
crystal's error against a cell, the direction of gain, the time to retune, and stale
samples. Paste the report into a bug report. A failed check gives exit status 1.

UHD and some SoapySDR modules look for radios by broadcasting on the local network.`,
		Example: "  lte-warnmon devices --test --device hackrf --earfcn 6300",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 {
				return usageError("devices takes no arguments, but was given %q", args[0])
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, _ []string) error {
			if test {
				return testFlags.run(cmd, asJSON)
			}
			if asJSON {
				return writeDriverLines(cmd.OutOrStdout(), probeDrivers())
			}
			return writeDriverTable(cmd.OutOrStdout(), probeDrivers())
		},
	}
	fs := cmd.Flags()
	group(fs, "Showing", func() {
		fs.BoolVar(&asJSON, "json", false, "print a line of JSON for each driver, or one for the test")
	})
	group(fs, "Testing a radio", func() {
		fs.BoolVar(&test, "test", false, "test a radio, in place of the list")
		testFlags.register(fs)
	})
	return cmd
}

// probeDrivers asks one driver at a time, because a SoapySDR module uses the same library as a native driver.
func probeDrivers() (reports []driverReport) {
	for _, d := range sdr.Drivers() {
		reports = append(reports, probeDriver(d))
	}
	return reports
}

func probeDriver(d sdr.Driver) driverReport {
	report := driverReport{Driver: d.Name, Alias: d.Alias, Summary: d.Summary, Options: append([]string{}, d.Keys...), Radios: []radioReport{}}
	if d.Probe == nil {
		return report
	}
	found, err := d.Probe()
	if err != nil {
		report.Problem = err.Error()
	}
	report.Library = found.Library
	for _, radio := range found.Radios {
		report.Radios = append(report.Radios, radioReport(radio))
	}
	return report
}

func writeDriverLines(w io.Writer, reports []driverReport) error {
	encoder := json.NewEncoder(w)
	for _, report := range reports {
		if err := encoder.Encode(report); err != nil {
			return err
		}
	}
	return nil
}

func writeDriverTable(w io.Writer, reports []driverReport) error {
	var radios, problems []string
	lines := []string{"DRIVER\tFOR\tLIBRARY\tOPTIONS"}
	for _, r := range reports {
		name, library := r.Driver, cmp.Or(r.Library, "none needed")
		if r.Alias != "" {
			name += ", " + r.Alias
		}
		if r.Problem != "" {
			library = cmp.Or(r.Library, "unavailable")
			problems = append(problems, r.Driver+": "+r.Problem)
		}
		lines = append(lines, strings.Join([]string{name, r.Summary, library, cmp.Or(strings.Join(r.Options, " "), "-")}, "\t"))
		for _, radio := range r.Radios {
			radios = append(radios, radio.Label+"\t--device "+radio.Spec)
		}
	}
	if len(problems) > 0 {
		lines = append(append(lines, ""), problems...)
	}
	if len(radios) > 0 {
		lines = append(append(lines, "", "RADIO\tTO USE IT"), radios...)
	} else {
		lines = append(lines, "", "No radio was found.")
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if _, err := fmt.Fprintln(table, strings.Join(lines, "\n")); err != nil {
		return err
	}
	return table.Flush()
}
