package receiver_test

import (
	"encoding/hex"
	"fmt"
	"io"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/input/stream"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/nrcell"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/cbs"
)

const (
	ms   = time.Millisecond
	text = "TEST ONLY. Nothing has happened."
	// ssbHz is the test cell's default frequency.
	ssbHz = 1842.05e6
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// message returns a warning of three segments.
func message(sib int, start time.Duration) testcell.Warning {
	return testcell.Warning{Start: start, SIB: sib, MessageID: 4355 + 25*(sib-7), Serial: 0x4010, DCS: 1, Data: must(cbs.Encode(text, 1, ""))}
}

// A bench is a radio that feeds the receivers.
type bench struct {
	*stream.Decoder
	air    *testcell.Air
	events []event.Event
}

// newBench receives only NR, unless a technology is named. centreHz is what the radio reports, or 0.
func newBench(r testcell.Radio, centreHz float64, opt rat.Options, cells ...testcell.Cell) *bench {
	b := &bench{air: must(testcell.Mix(r, cells...))}
	info := b.air.Info()
	info.Freq, opt.Blocks = centreHz, true
	b.Decoder = must(stream.NewDecoder(info, stream.DecoderOptions{Options: opt}, func(e event.Event) { b.events = append(b.events, e) }))
	return b
}

var onlyNR = rat.Options{RAT: event.NR}

func (b *bench) samples(d time.Duration) int64 { return int64(math.Round(d.Seconds() * b.air.Rate)) }

func (b *bench) listen(d time.Duration) *bench {
	size := b.air.Format.Size()
	for left := int(b.samples(d)); left > 0; {
		space := b.Space()
		n := min(len(space)/size, left)
		must(io.ReadFull(b.air, space[:n*size]))
		must(0, b.Commit(n))
		left -= n
	}
	return b
}

func (b *bench) end() *bench {
	b.Close()
	return b
}

func only[E event.Event](b *bench) (list []E) {
	for _, e := range b.events {
		if e, ok := e.(E); ok {
			list = append(list, e)
		}
	}
	return list
}

// expect compares the counts of some kinds of event.
func (b *bench) expect(t *testing.T, want map[string]int) {
	t.Helper()
	got, log := map[string]int{}, ""
	for _, e := range b.events {
		if got[e.Kind()]++; e.Kind() != "block" {
			log += fmt.Sprintf("%.300s\n", must(event.Marshal(e)))
		}
	}
	for kind, n := range want {
		if got[kind] != n {
			t.Fatalf("%d %s events, not %d:\n%s", got[kind], kind, n, log)
		}
	}
}

// expectBlocks checks that all that a beam sent between two times was received. If they span the input, nothing else may have been.
func (b *bench) expectBlocks(t *testing.T, c nrcell.Config, beam int, from, to time.Duration) {
	t.Helper()
	var sent, got []string
	for _, e := range only[*event.Block](b) {
		if *e.PCI == c.PCI {
			got = append(got, fmt.Sprint(e.Channel, " ", e.SFN, ".", *e.Slot, " ", e.Hex))
		}
	}
	due := map[string]int{}
	for _, block := range must(c.Blocks(to + 20*ms)) {
		name := fmt.Sprint(block.Channel, " ", block.SFN, ".", block.Slot, " ", hex.EncodeToString(block.Data))
		if sent = append(sent, name); block.Beam != beam || block.T < from || block.T > to {
			continue
		}
		if due[block.Channel]++; !slices.Contains(got, name) {
			t.Fatalf("missed at %v: %s", block.T, name)
		}
	}
	for _, name := range got {
		if !slices.Contains(sent, name) && from <= ms {
			t.Fatalf("never sent: %s", name)
		}
	}
	if due["sib1"] == 0 {
		t.Fatalf("the test cell sent only %v", due)
	}
}

// cell30 is a cell at 30 kHz in band n78, with two of its eight beams.
func cell30() nrcell.Config {
	return nrcell.Config{
		PCI: 777, SSB: nr.KHz30, MIB: nr.MIB{Common: nr.KHz30, Coreset0: 2, SearchSpace0: 4}, FreqHz: nrcell.OnRaster(3600e6), TDD: true,
		Beams: []nrcell.Beam{{Index: 1, GainDB: -10}, {Index: 5}}, Script: []testcell.Warning{message(8, 0)},
	}
}

// plain is the narrowest cell, with CORESET 0 centred on its SSB.
func plain(script ...testcell.Warning) nrcell.Config {
	return nrcell.Config{PCI: 500, MIB: nr.MIB{Coreset0: 1}, Script: script}
}

// narrow is a radio that just holds it.
func narrow(snrDB float64) testcell.Radio { return testcell.Radio{Rate: 5.76e6, SNRdB: snrDB} }

// switchTo puts another cell on the air, as if it had been sending for some time.
func (b *bench) switchTo(elapsed time.Duration, c nrcell.Config) *bench {
	b.air = must(testcell.Mix(b.air.Radio, c))
	b.air.Skip(b.samples(elapsed))
	return b
}
