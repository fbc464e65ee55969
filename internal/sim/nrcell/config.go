// Package nrcell is test equipment: a 5G NR cell of the test network 001-01, for
// testcell.Mix. It sends only what lies within its SSB and CORESET 0.
//
// It shares the coders, the standard's tables and the SSB's layout with the
// receiver. It places PDCCH and PDSCH, and counts occasions, in its own way, so
// that each checks the other's reading of the standard.
package nrcell

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/rrc"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
)

// Config describes a cell. The zero value is the narrowest: 15 kHz, one beam, and a CORESET 0 that
// reaches from 1.8 MHz below the SSB's centre to 2.52 MHz above.
type Config struct {
	PCI int
	SSB nr.Spacing
	MIB nr.MIB
	// FreqHz is the SSB's centre on the air, which sets each symbol's phase. The default is 1842.05 MHz.
	// A cell with SIB1 lies on the synchronisation raster: see OnRaster.
	FreqHz float64
	// MNC makes its network 001-MNC. The default is "01".
	MNC string
	// Reserved closes it for the operator's use.
	Reserved bool

	// Beams are the SSBs that it sends, in rising order. The default is the first alone.
	Beams []Beam
	// BurstPeriodMS is 20 by default. SecondHalf puts the bursts 5 ms later.
	BurstPeriodMS int
	SecondHalf    bool
	// TDD makes the last slot of every five uplink, and the end of the one before.
	TDD bool
	// PointARBs is the blocks from point A to CORESET 0.
	PointARBs int

	Control Control
	Grants  Grants
	SI      SI
	// Paging has by default one occasion in every second frame, and a cycle of 32.
	Paging rrc.Paging
	// Filler loads the cell with subscribers' DCIs and traffic, and a TDD uplink with a loud handset.
	Filler bool

	// AlwaysListed are the warning SIBs that SIB1 lists even while their windows are empty.
	AlwaysListed []int
	// Script has SIB 6, 7 or 8 in each warning. Loop, if set, plays it again at this interval under new serial numbers.
	Script []testcell.Warning
	Loop   time.Duration
	Fault  Fault

	StartSFN int
	// Path has the SSB's centre for its OffsetHz.
	Path testcell.Path
	Seed uint64
}

// A Beam is one SSB, and the broadcasts that go with it.
type Beam struct {
	Index  int
	GainDB float64 // towards the radio
}

// Control says where other SI and paging are announced.
type Control struct {
	// SpaceZero puts them in SIB1's search space. Otherwise they have one that begins at Symbol of every slot.
	SpaceZero bool
	Symbol    int
	// Coreset, if set, holds that one in place of CORESET 0.
	Coreset *rrc.Coreset
	// CCEs is the aggregation level; 4 by default.
	CCEs int
}

// Grants says how blocks are placed.
type Grants struct {
	Interleaved bool
	// MCS is the least used. It is raised where a block would not fit.
	MCS int
	// Allocations, if set, replace default table A for other SI. K0 is at most 1.
	Allocations []nr.TimeAllocation
	// OverSSB lets other SI share blocks with an SSB.
	OverSSB bool
	// Precoding gives each bundle of blocks or REGs a phase of its own.
	Precoding bool
}

// SI says how system information is scheduled.
type SI struct {
	// SIB1PeriodMS is 20, the default, to 160.
	SIB1PeriodMS  int
	WindowMS      int // default 20
	PeriodFrames  int // default 8
	Transmissions int // the most in one window on each beam; default 1
	SegmentSize   int // octets of a warning in one segment; default 32
}

// A Fault is something that a cell does wrong.
type Fault int

// The faults.
const (
	NoFault Fault = iota
	Unpaged
	// HalfPaged leaves the flag out of every second paging frame.
	HalfPaged
	// Unlisted leaves the warning SIBs out of SIB1.
	Unlisted
	// Unsent pages for a warning and lists its SIB, but leaves the windows empty.
	Unsent
)

// OnRaster returns the point of the synchronisation raster that is nearest to a frequency.
func OnRaster(hz float64) float64 {
	distance := func(a, b float64) int { return cmp.Compare(max(a-hz, hz-a), max(b-hz, hz-b)) }
	return slices.MinFunc(nr.RasterNear(nil, hz, 1e6), distance)
}

func (c Config) withDefaults() Config {
	c.MIB.TypeAPosition = cmp.Or(c.MIB.TypeAPosition, 2)
	c.FreqHz, c.MNC = cmp.Or(c.FreqHz, 1842.05e6), cmp.Or(c.MNC, "01")
	if len(c.Beams) == 0 {
		c.Beams = []Beam{{}}
	}
	c.BurstPeriodMS, c.Control.CCEs = cmp.Or(c.BurstPeriodMS, 20), cmp.Or(c.Control.CCEs, 4)
	p, si := &c.Paging, &c.SI
	p.CycleFrames, p.FrameStep, p.Occasions = cmp.Or(p.CycleFrames, 32), cmp.Or(p.FrameStep, 2), cmp.Or(p.Occasions, 1)
	si.SIB1PeriodMS, si.WindowMS, si.PeriodFrames = cmp.Or(si.SIB1PeriodMS, 20), cmp.Or(si.WindowMS, 20), cmp.Or(si.PeriodFrames, 8)
	si.Transmissions, si.SegmentSize = cmp.Or(si.Transmissions, 1), cmp.Or(si.SegmentSize, 32)
	return c
}

// maxBeams is the blocks in a burst: four up to 3 GHz, but for 30 kHz in the TDD bands from 1.88 GHz (TS 38.213 4.1).
func (c Config) maxBeams() int {
	if c.FreqHz > 3e9 || c.TDD && c.SSB == nr.KHz30 && c.FreqHz > 1.88e9 {
		return 8
	}
	return 4
}

func (c Config) check() error {
	_, hasRegion := c.cell().Region(nr.RulesAt(c.FreqHz))
	switch {
	case c.PCI < 0 || c.PCI > nr.MaxPCI:
		return fmt.Errorf("the PCI is not from 0 to %d", nr.MaxPCI)
	case c.MIB.HasSIB1() && !hasRegion:
		return fmt.Errorf("row %d of CORESET 0's table is reserved", c.MIB.Coreset0)
	case c.Beams[len(c.Beams)-1].Index >= c.maxBeams():
		return fmt.Errorf("a burst at this frequency has only %d blocks", c.maxBeams())
	case len(warningSIBs)*c.SI.WindowMS > 10*c.SI.PeriodFrames:
		return fmt.Errorf("%w in the SI period for a window for each warning SIB", testcell.ErrNoRoom)
	case slices.ContainsFunc(c.Script, func(w testcell.Warning) bool { return !slices.Contains(warningSIBs[:], w.SIB) }):
		return errors.New("a warning's SIB is not 6, 7 or 8")
	}
	return nil
}

func (c Config) cell() nr.Cell { return nr.Cell{PCI: c.PCI, SSB: c.SSB, MIB: c.MIB} }
