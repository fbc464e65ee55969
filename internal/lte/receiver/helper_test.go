package receiver_test

import (
	"encoding/hex"
	"math"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/stream"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

type options = stream.DecoderOptions

const ms = time.Millisecond

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("takes minutes under emulation")
	}
}

// warningCell sends one ETWS primary notification for ever.
func warningCell(pci, prb int) testcell.Config {
	aggregation := 8
	if prb == 6 {
		aggregation = 4
	}
	return testcell.Config{
		Cell: lte.Cell{PCI: pci, PRB: prb, Ports: 2}, Grants: testcell.Grants{Aggregation: aggregation}, Seed: uint64(pci),
		Script: []testcell.Warning{{SIB: 10, MessageID: 4355, Serial: pci}},
	}
}

// A bench feeds a Receiver from the test cell, and keeps its events.
type bench struct {
	*stream.Decoder
	info   sdr.Info
	t      *testing.T
	air    *testcell.Air
	events []event.Event
}

func newBench(t *testing.T, opt options, radio testcell.Radio, cells ...testcell.Config) *bench {
	t.Helper()
	b := &bench{t: t}
	var err error
	if b.air, err = testcell.New(radio, cells...); err != nil {
		t.Fatal(err)
	}
	opt.Blocks, b.info = true, b.air.Info()
	if b.Decoder, err = stream.NewDecoder(b.air.Info(), opt, func(e event.Event) { b.events = append(b.events, e) }); err != nil {
		t.Fatal(err)
	}
	return b
}

// record takes samples off the air, and so loses them unless they are fed.
func (b *bench) record(d time.Duration) []byte {
	raw, err := b.air.Record(d)
	if err != nil {
		b.t.Fatal(err)
	}
	return raw
}

func (b *bench) feed(raw []byte) error {
	for len(raw) > 0 {
		n := copy(b.Space(), raw)
		if err := b.Commit(n / b.info.Format.Size()); err != nil {
			return err
		}
		raw = raw[n:]
	}
	return nil
}

func (b *bench) listen(d time.Duration) {
	if err := b.feed(b.record(d)); err != nil {
		b.t.Fatal(err)
	}
}

func only[E event.Event](b *bench) (found []E) {
	for _, e := range b.events {
		if e, ok := e.(E); ok {
			found = append(found, e)
		}
	}
	return found
}

func (b *bench) expect(counts map[string]int) {
	b.t.Helper()
	got := map[string]int{}
	for _, e := range b.events {
		got[e.Kind()]++
	}
	for kind, n := range counts {
		if got[kind] != n {
			b.t.Errorf("%d %s events, want %d; all: %v", got[kind], kind, n, got)
		}
	}
}

// expectBlocks checks that every SI block that a cell sent between two times came, so much early.
func (b *bench) expectBlocks(cell testcell.Config, from, to, early time.Duration) {
	b.t.Helper()
	sent, err := cell.Blocks(to)
	if err != nil {
		b.t.Fatal(err)
	}
	for _, s := range sent {
		found := s.T < from || s.Channel == "paging"
		for _, got := range only[*event.Block](b) {
			found = found || *got.PCI == cell.Cell.PCI && got.SFN == s.SFN && got.Subframe == s.Subframe &&
				got.Hex == hex.EncodeToString(s.Data) && math.Abs(got.T-(s.T-early).Seconds()) < 0.3e-3
		}
		if !found {
			b.t.Errorf("cell %d: the %s block at %v is missing", cell.Cell.PCI, s.Channel, s.T)
		}
	}
}

func narrowRadio() testcell.Radio {
	return testcell.Radio{Rate: 2e6, Format: sdr.CS8, SNRdB: 12, PPM: 20}
}
