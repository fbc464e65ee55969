package acquire

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp/ring"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

const ms = time.Millisecond

func cell(pci, prb int, offsetHz float64) testcell.Config {
	return testcell.Config{Cell: lte.Cell{PCI: pci, PRB: prb}, Filler: true, Path: testcell.Path{OffsetHz: offsetHz}}
}

func record(t *testing.T, d time.Duration, radio testcell.Radio, cells ...testcell.Config) []byte {
	t.Helper()
	air, err := testcell.New(radio, cells...)
	if err != nil {
		t.Fatal(err)
	}
	raw, err := air.Record(d)
	if err != nil {
		t.Fatal(err)
	}
	return raw
}

// A bench runs a Finder on cs8 samples. Nothing follows or subtracts the cells that it finds.
type bench struct {
	*Finder
	offered  []int // the PCI of each MIB
	unwanted []int // PCIs that are turned down
	read     int   // samples that searches and candidates have asked for
}

func newBench(rate float64, opt rat.Options) *bench {
	const ringTicks = 200
	info, tickLen := sdr.Info{Rate: rate, Format: sdr.CS8}, int(math.Ceil(rate/rat.TicksPerSecond))
	in := &rat.Input{Info: info, Ring: ring.New(info, ringTicks*tickLen), TickLen: tickLen, RingTicks: ringTicks}
	b := new(bench)
	b.Finder = NewFinder(in, opt, b.take, func(float64) lte.Samples { return counted{in.Ring, &b.read} })
	return b
}

type counted struct {
	lte.Samples
	read *int
}

func (c counted) Read(dst []complex64, at int64) {
	*c.read += len(dst)
	c.Samples.Read(dst, at)
}

func (b *bench) take(found Found) bool {
	b.offered = append(b.offered, found.MIB.Cell.PCI)
	if slices.Contains(b.unwanted, found.MIB.Cell.PCI) {
		return false
	}
	if found.Known == nil {
		b.Follow(&Cell{Config: lte.Cell(found.MIB.Cell), Tracker: found.Tracker})
	}
	return true
}

func (b *bench) hear(raw []byte) *bench {
	in := b.in
	for tick := range slices.Chunk(raw, 2*in.TickLen) {
		in.Ring.Commit(copy(in.Ring.Space(len(tick)/2), tick) / 2)
		if len(tick) == 2*in.TickLen {
			in.Ring.Measure(in.TickLen)
			in.Ticks++
			b.Tick()
		}
	}
	return b
}

func (b *bench) end() *bench {
	b.in.Ended = true
	b.Tick()
	return b
}

func (b *bench) want(t *testing.T, pcis ...int) {
	t.Helper()
	if !slices.Equal(b.offered, pcis) {
		t.Errorf("after %d ms the cells are %v, want %v", 5*b.in.Ticks, b.offered, pcis)
	}
}

// bytesIn returns the size of so much cs8.
func bytesIn(d time.Duration, rate float64) int { return 2 * int(d.Seconds()*rate) }

// withoutPBCH silences the PBCH of a recording that starts with a frame.
func withoutPBCH(raw []byte, rate float64) []byte {
	for frame := range slices.Chunk(raw, bytesIn(10*ms, rate)) {
		clear(frame[bytesIn(ms/2, rate):bytesIn(ms*4/5, rate)])
	}
	return raw
}
