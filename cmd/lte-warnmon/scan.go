package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/internal/input/pilot"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/units"
	"github.com/lte-warnmon/lte-warnmon/monitor"
	"github.com/lte-warnmon/lte-warnmon/sdr"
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
		Long: `Go once through the LTE downlink bands and list each cell: where it is, whose it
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
	pci, err := f.radio.cell()
	if err != nil {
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
	var cells []*scannedCell
	var writeErr error
	err = scan(cmd.Context(), inputs[0], pci, cmd.ErrOrStderr(), func(c *scannedCell) {
		cells = append(cells, c)
		if f.json {
			writeErr = cmp.Or(writeErr, writeScanEvent(stdout, c))
		} else {
			_, _ = fmt.Fprintf(cmd.ErrOrStderr(), "found PCI %d%s\n", *c.PCI, ifKnown(c.FreqHz != 0, " at %.1f MHz", c.FreqHz/1e6, ""))
		}
	})
	if f.json {
		writeErr = cmp.Or(writeErr, writeScanEvent(stdout, &event.Summary{Header: event.Header{T: time.Since(began).Seconds()}, Cells: len(cells)}))
	} else if len(cells) > 0 {
		writeErr = writeScanTable(stdout, cells)
	}
	if err == nil && len(cells) == 0 {
		err = noCellError(nil, pci)
	}
	return worst(explain(err), writeErr)
}

func scan(ctx context.Context, in monitor.Input, pci *int, stderr io.Writer, found func(*scannedCell)) error {
	var share atomic.Value
	share.Store(0.0)
	bar := startProgress(stderr, "scanning", func() float64 { return share.Load().(float64) })
	defer bar.stop()
	open := func() (sdr.Radio, error) { return sdr.OpenRadio(in.Device) }
	settings := pilot.Settings{Freq: in.Freq, Rate: in.Rate, Bandwidth: in.Bandwidth, Gain: in.Gain, Bands: in.Bands}
	return pilot.Scan(ctx, open, settings, pci, func(s pilot.Sighting) {
		bar.makeWay()
		found(newScannedCell(s, in.Bands))
	}, func(done float64) { share.Store(done) })
}

// A scannedCell is a cell event with what its system information adds, where that was read.
type scannedCell struct {
	event.Cell
	EARFCN                 *int     `json:"earfcn,omitempty"`
	Band                   int      `json:"band,omitempty"`
	BandwidthHz            float64  `json:"bandwidth_hz"`
	PLMNs                  []string `json:"plmns,omitzero"`
	TAC                    *int     `json:"tac,omitempty"`
	CellID                 *int     `json:"cell_id,omitempty"`
	PublicReceivesWarnings *bool    `json:"public_receives_warnings,omitempty"`
	WarningSIBs            []int    `json:"warning_sibs,omitzero"`
}

func newScannedCell(s pilot.Sighting, bands []int) *scannedCell {
	c := &scannedCell{Cell: *s.Cell, BandwidthHz: lte.ChannelHz(s.Cell.PRB)}
	c.FreqHz, c.Carrier, c.Time = s.Freq, 0, time.Now().UTC().Round(time.Millisecond)
	if s.SIB1 != nil {
		c.Band, c.PLMNs, c.TAC, c.CellID = s.SIB1.Band, s.SIB1.PLMNs, &s.SIB1.TAC, &s.SIB1.CellID
		c.WarningSIBs = slices.DeleteFunc(append([]int{}, s.SIB1.SIBs...), func(sib int) bool { return sib < 10 || sib > 12 })
	}
	if s.Access != nil {
		c.PublicReceivesWarnings = &s.Access.PublicReceivesWarnings
	}
	// Bands overlap: the cell's own word comes first.
	if b, ok := band.At(s.Freq, append([]int{c.Band}, bands...)...); ok {
		earfcn, _ := b.EARFCN(s.Freq)
		c.Band, c.EARFCN = b.Number, &earfcn
	}
	return c
}

func writeScanEvent(w io.Writer, e event.Event) error {
	line, err := event.Marshal(e)
	if err == nil {
		_, err = fmt.Fprintf(w, "%s\n", line)
	}
	return err
}

func writeScanTable(w io.Writer, cells []*scannedCell) error {
	slices.SortFunc(cells, func(a, b *scannedCell) int {
		return cmp.Or(cmp.Compare(a.FreqHz, b.FreqHz), cmp.Compare(b.SNRdB, a.SNRdB))
	})
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	_, _ = fmt.Fprintln(table, "MHz\tEARFCN\tBAND\tPCI\tWIDTH\tDUPLEX\tPORTS\tSNR\tPLMN\tTAC\tCELL ID\tPUBLIC WARNED\tWARNING SIBS")
	for _, c := range cells {
		_, _ = fmt.Fprintln(table, strings.Join(c.columns(), "\t"))
	}
	return table.Flush()
}

// columns returns a row of the table, with ? for what was not read.
func (c *scannedCell) columns() []string {
	const unknown = "?"
	number := func(n *int) string {
		if n == nil {
			return unknown
		}
		return strconv.Itoa(*n)
	}
	warned, sibs := unknown, unknown
	if c.PublicReceivesWarnings != nil {
		warned = map[bool]string{true: "yes", false: "no"}[*c.PublicReceivesWarnings]
	}
	if c.WarningSIBs != nil {
		sibs = cmp.Or(strings.ReplaceAll(strings.Trim(fmt.Sprint(c.WarningSIBs), "[]"), " ", ","), "none")
	}
	return []string{
		ifKnown(c.FreqHz != 0, "%.1f", c.FreqHz/1e6, unknown), number(c.EARFCN), ifKnown(c.Band != 0, "%.0f", float64(c.Band), unknown),
		number(c.PCI), fmt.Sprintf("%g MHz", c.BandwidthHz/1e6), strings.ToUpper(c.Duplex), strconv.Itoa(c.Ports), units.DB(c.SNRdB),
		cmp.Or(strings.Join(c.PLMNs, ","), unknown), number(c.TAC), number(c.CellID), warned, sibs,
	}
}

func ifKnown(known bool, format string, v float64, otherwise string) string {
	if known {
		return fmt.Sprintf(format, v)
	}
	return otherwise
}
