package console

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/units"
)

// WriteScan prints the cells of a scan as a table, by frequency.
func WriteScan(w io.Writer, cells []*event.ScannedCell) error {
	slices.SortFunc(cells, func(a, b *event.ScannedCell) int {
		return cmp.Or(cmp.Compare(a.FreqHz, b.FreqHz), cmp.Compare(b.SNRdB, a.SNRdB))
	})
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	_, _ = fmt.Fprintln(table, "MHz\tEARFCN\tBAND\tPCI\tWIDTH\tDUPLEX\tPORTS\tSNR\tPLMN\tTAC\tCELL ID\tPUBLIC WARNED\tWARNING SIBS")
	for _, c := range cells {
		_, _ = fmt.Fprintln(table, strings.Join(scanRow(c), "\t"))
	}
	return table.Flush()
}

// scanRow returns a row of the table, with ? for what was not read.
func scanRow(c *event.ScannedCell) []string {
	const unknown = "?"
	number := func(n *int) string {
		if n == nil {
			return unknown
		}
		return strconv.Itoa(*n)
	}
	mhz, warned, sibs := unknown, unknown, unknown
	if c.FreqHz != 0 {
		mhz = fmt.Sprintf("%.1f", c.FreqHz/1e6)
	}
	if c.PublicReceivesWarnings != nil {
		warned = map[bool]string{true: "yes", false: "no"}[*c.PublicReceivesWarnings]
	}
	if c.WarningSIBs != nil {
		sibs = cmp.Or(strings.ReplaceAll(strings.Trim(fmt.Sprint(c.WarningSIBs), "[]"), " ", ","), "none")
	}
	channel, band, width, ports := number(c.EARFCN), unknown, fmt.Sprintf("%g MHz", c.BandwidthHz/1e6), strconv.Itoa(c.Ports)
	if c.Band != 0 {
		band = strconv.Itoa(c.Band)
	}
	if c.RAT == event.NR {
		channel, band, width, ports = number(c.NRARFCN), "n"+band, "NR", "-"
	}
	return []string{
		mhz, channel, band,
		number(c.PCI), width, cmp.Or(strings.ToUpper(c.Duplex), unknown), ports, units.DB(c.SNRdB),
		cmp.Or(strings.Join(c.PLMNs, ","), unknown), number(c.TAC), number(c.CellID), warned, sibs,
	}
}
