// Package testcell is test equipment: an LTE cell of the test network 001-01,
// the path from it and a radio's faults, as a stream of samples in memory.
//
// It shares with the receiver the channel coders, the block sizes, and the tables of
// TDD's frame structure. It shares no other resource mapping and no signal, so that
// each checks the other's reading of TS 36.211.
package testcell

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

// ErrNoRoom says that a cell's settings leave no place for something it must send.
var ErrNoRoom = errors.New("no room")

// Config describes a cell. Only Cell.PRB has no default.
type Config struct {
	Cell  lte.Cell
	Frame lte.TDDConfig
	// MNC makes its network 001-MNC. The default is "01".
	MNC string
	// MBSFN gives every subframe that can be spared to multicast.
	MBSFN bool
	// CFI is raised where a subframe needs more. 0 varies it at random.
	CFI    int
	Grants Grants
	SI     SI
	// PagingNB is nB as a multiple of the 32-frame paging cycle: 4, 2, 1 (the default), 0.5 and so on.
	PagingNB float64
	// NeverPages is a fault, for the audit to find.
	NeverPages bool
	// Filler loads the cell with subscribers' traffic and paging, and a TDD uplink with a loud handset.
	Filler bool
	// Load, instead, gives this share of the resource blocks and CCEs to 64QAM traffic, drawn anew in each subframe.
	Load float64

	// OtherCarriers are the EARFCNs that SIB5 names, at most eight.
	OtherCarriers []int
	// AlwaysListed are the warning SIBs that SIB1 lists even while their windows are empty.
	AlwaysListed []int

	Script []Warning
	// Loop, if set, plays the script again at this interval under new serial numbers.
	Loop time.Duration

	StartSFN int
	Path     Path
	Seed     uint64
}

// Grants says how broadcast blocks are announced and placed.
type Grants struct {
	Compact     bool // DCI 1C, which implies Distributed, instead of 1A
	Aggregation int  // 4 (the default) or 8
	Distributed bool
	SecondGap   bool // from 50 blocks
	// ZeroRV makes DCI 1A always send redundancy version 0, instead of the sequence of DCI 1C.
	ZeroRV bool
	// CodeRate is aimed for where the bandwidth allows. The default is 0.2.
	CodeRate float64
}

// SI says how system information is scheduled.
type SI struct {
	WindowMS      int // default 20
	PeriodFrames  int // default 8
	Delay         int // subframes at the start of a window that stay unused
	Transmissions int // the most in one window; default 1
	SegmentSize   int // octets of a warning in one segment; default 32
}

// A Warning is one entry of a cell's script.
type Warning struct {
	// Start is when the cell gets the warning. It goes out, and is paged for
	// one cycle, from the next SI period. At 0 it is already on the air and
	// its paging is over.
	Start time.Duration
	// Repeats is how often it is sent whole, or 0 for ever.
	Repeats int

	SIB               int // 10, 11 or 12
	MessageID, Serial int
	Type              int // SIB10's warningType
	DCS               int
	Data, Area        []byte
}

// The values that a MIB can give for Cell.PRB and Cell.NgSixths, in its order.
var (
	Bandwidths     = []int{6, 15, 25, 50, 75, 100}
	PHICHResources = []int{1, 3, 6, 12}
)

// fftSizes gives the transform for each bandwidth, in blocks.
var fftSizes = map[int]int{6: 128, 15: 256, 25: 512, 50: 1024, 75: 1536, 100: 2048}

// Rate returns the usual sample rate for the cell's bandwidth.
func (c Config) Rate() float64 { return float64(fftSizes[c.Cell.PRB]) * lte.SubcarrierHz }

func (c Config) withDefaults() Config {
	c.Cell.Ports = cmp.Or(c.Cell.Ports, 1)
	c.Cell.NgSixths = cmp.Or(c.Cell.NgSixths, 1)
	c.MNC = cmp.Or(c.MNC, "01")
	c.PagingNB = cmp.Or(c.PagingNB, 1)
	c.Grants.Aggregation = cmp.Or(c.Grants.Aggregation, 4)
	c.Grants.CodeRate = cmp.Or(c.Grants.CodeRate, 0.2)
	c.Grants.Distributed = c.Grants.Distributed || c.Grants.Compact
	c.Grants.SecondGap = c.Grants.SecondGap && c.Grants.Distributed
	c.SI.WindowMS = cmp.Or(c.SI.WindowMS, 20)
	c.SI.PeriodFrames = cmp.Or(c.SI.PeriodFrames, 8)
	c.SI.Transmissions = cmp.Or(c.SI.Transmissions, 1)
	c.SI.SegmentSize = cmp.Or(c.SI.SegmentSize, 32)
	return c
}

func (c Config) validate() error {
	lastSpecial := 8
	if c.Cell.ExtendedCP {
		lastSpecial = 6
	}
	errs := []error{
		oneOf("PRB", c.Cell.PRB, Bandwidths...),
		oneOf("Ports", c.Cell.Ports, 1, 2, 4),
		oneOf("NgSixths", c.Cell.NgSixths, PHICHResources...),
		oneOf("Aggregation", c.Grants.Aggregation, 4, 8),
		oneOf("WindowMS", c.SI.WindowMS, 1, 2, 5, 10, 15, 20, 40),
		oneOf("PeriodFrames", c.SI.PeriodFrames, 8, 16, 32, 64, 128, 256, 512),
		oneOf("PagingNB", c.PagingNB, 4, 2, 1, 1./2, 1./4, 1./8, 1./16, 1./32),
		within("PCI", c.Cell.PCI, 0, 503),
		within("CFI", c.CFI, 0, 3),
		within("StartSFN", c.StartSFN, 0, 1023),
		within("Assignment", c.Frame.Assignment, 0, 6),
		within("SpecialPattern", c.Frame.SpecialPattern, 0, lastSpecial),
		within("SegmentSize", c.SI.SegmentSize, 1, lte.MaxTBS/8),
		within("the number of OtherCarriers", len(c.OtherCarriers), 0, 8),
	}
	if c.Grants.SecondGap && c.Cell.PRB < 50 {
		errs = append(errs, errors.New("the second gap needs 50 blocks"))
	}
	for _, w := range c.Script {
		errs = append(errs, oneOf("SIB", w.SIB, 10, 11, 12))
		if w.SIB != 10 {
			errs = append(errs, within("the octets of a warning", len(w.Data), 1, rrc.MaxSegments*c.SI.SegmentSize))
		}
	}
	return errors.Join(errs...)
}

func oneOf[T comparable](name string, value T, allowed ...T) error {
	if !slices.Contains(allowed, value) {
		return fmt.Errorf("%s is %v, not one of %v", name, value, allowed)
	}
	return nil
}

func within(name string, value, least, most int) error {
	if value < least || value > most {
		return fmt.Errorf("%s is %d, not from %d to %d", name, value, least, most)
	}
	return nil
}
