package conformance

import (
	"bytes"
	"runtime"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
)

// loaded returns a busy cell that is paging and warning.
func loaded(pci, prb int, offsetHz float64) testcell.Config {
	return testcell.Config{
		Cell: lte.Cell{PCI: pci, PRB: prb, Ports: 2}, Filler: true, Script: []testcell.Warning{cmas(0, 0x4010)},
		Path: testcell.Path{OffsetHz: offsetHz, Skip: time.Duration(pci) * 37 * time.Microsecond}, Seed: uint64(pci),
	}
}

func TestEventsDoNotDependOnReadSize(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := scenarios(func(c *testcell.Config) { c.Cell.PRB = min(c.Cell.PRB, 15) }).Draw(t, "scenario")
		s.radio.SNRdB = evenly(t, "SNR", 10.0, -3) // near the limit, any difference shows
		info, raw := record(t, s.duration, s.radio, s.cell)
		opt, samples := rat.Options{Blocks: true}, rapid.IntRange(1, 1<<16).Draw(t, "samples")
		if want, got := show(decode(t, info, raw, opt, 0)...), show(decode(t, info, raw, opt, samples)...); got != want {
			t.Fatalf("got%s\nwant%s", got, want)
		}
	})
}

func TestEventsDoNotDependOnCores(t *testing.T) {
	info, raw := record(t, 700*ms, testcell.Radio{Rate: 5e6, SNRdB: 10}, loaded(1, 6, -1.4e6), loaded(50, 6, 0), loaded(300, 6, 1.4e6))
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	want := decode(t, info, raw, rat.Options{Blocks: true}, 0)
	if warnings := only[*event.Warning](want); len(warnings) != 3 {
		t.Errorf("three cells gave these warnings:%s", show(warnings...))
	}
	runtime.GOMAXPROCS(4)
	if got := decode(t, info, raw, rat.Options{Blocks: true}, 0); show(got...) != show(want...) {
		t.Errorf("got%s\nwant%s", show(got...), show(want...))
	}
}

// The search for more cells may allocate now and then, but decoding must not:
// nearly all frames, and so every kind of subframe, pass without.
func TestSteadyStateDoesNotAllocate(t *testing.T) {
	const settling, measured = 100, 100 // frames
	tdd := loaded(9, 15, 0)
	tdd.Cell.TDD, tdd.Frame, tdd.Grants.Compact = true, lte.TDDConfig{Assignment: 1, SpecialPattern: 7}, true
	for name, c := range map[string]testcell.Config{"FDD": loaded(9, 15, 0), "TDD": tdd} {
		info, raw := record(t, (settling+measured)*10*ms, testcell.Radio{Rate: 4e6, SNRdB: 12, PPM: 20}, c)
		frame, l := len(raw)/(settling+measured), newListener(t, info, rat.Options{})
		l.hear(bytes.NewReader(raw[:settling*frame]), 0)
		before, reader, allocating := l.Stats().Blocks, new(bytes.Reader), 0
		for n := settling; n < settling+measured; n++ {
			reader.Reset(raw[n*frame:][:frame])
			if allocations(func() { l.hear(reader, 0) }) > 0 {
				allocating++
			}
		}
		if blocks := l.Stats().Blocks - before; allocating > measured/20 || blocks < measured {
			t.Errorf("%s: %d of %d frames allocated, while %d blocks were decoded", name, allocating, measured, blocks)
		}
	}
}

func allocations(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.Mallocs - before.Mallocs
}
