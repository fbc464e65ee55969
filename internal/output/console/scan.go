package console

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"text/tabwriter"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/units"
)

// A Scan shows a scan as it goes, and its table at the end.
type Scan struct {
	stdout, stderr io.Writer
	json           *JSON // nil for text
	began          time.Time
	bar            *Progress
	share          atomic.Uint64 // the bits of a float64
	cells          []*event.ScannedCell
	err            error
}

// NewScan starts to show a scan. With asJSON each cell is a line, and a summary stands in for the table.
func NewScan(stdout, stderr io.Writer, asJSON bool) *Scan {
	s := &Scan{stdout: stdout, stderr: stderr, began: time.Now()}
	if asJSON {
		s.json = NewJSON(stdout, stderr)
	}
	s.bar = StartProgress(stderr, "scanning", func() float64 { return math.Float64frombits(s.share.Load()) })
	return s
}

// Advance takes the share of the scan that is done.
func (s *Scan) Advance(share float64) { s.share.Store(math.Float64bits(share)) }

// Take takes a cell, or advice.
func (s *Scan) Take(e event.Event) {
	s.bar.MakeWay()
	c, isCell := e.(*event.ScannedCell)
	if !isCell {
		tellTrouble(s.stderr, e)
		return
	}
	if s.cells = append(s.cells, c); s.json != nil {
		s.err = cmp.Or(s.err, s.json.Write(c))
	} else {
		_, _ = fmt.Fprintf(s.stderr, "found PCI %d%s\n", *c.PCI, When(c.FreqHz != 0, " at %.1f MHz", c.FreqHz/1e6))
	}
}

// Finish ends the output, and returns how many cells were found.
func (s *Scan) Finish() (cells int, err error) {
	if s.bar.Stop(); s.json != nil {
		err = s.json.Write(&event.Summary{Header: event.Header{T: time.Since(s.began).Seconds()}, Cells: len(s.cells)})
	} else if len(s.cells) > 0 {
		err = WriteScan(s.stdout, s.cells)
	}
	return len(s.cells), cmp.Or(s.err, err)
}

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
