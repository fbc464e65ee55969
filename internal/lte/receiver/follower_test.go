package receiver

import (
	"slices"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/dsp/ring"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/acquire"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/broadcast"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/track"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
	"github.com/lte-warnmon/lte-warnmon/internal/warning"
	"github.com/lte-warnmon/lte-warnmon/mac"
	"github.com/lte-warnmon/lte-warnmon/pbch"
	"github.com/lte-warnmon/lte-warnmon/phy"
)

// alone returns a follower of d of a cell, with no search to put it right.
func alone(t *testing.T, d time.Duration, c testcell.Config, mib uint32) *follower {
	samples, err := testcell.Hear(d, testcell.Radio{SNRdB: 15}, c)
	if err != nil {
		t.Fatal(err)
	}
	in := &rat.Input{Ring: samples.(*ring.Ring), Memory: new(rat.Memory), RingTicks: 10}
	in.Info.Rate = samples.Rate()
	record := in.Memory.Find(c.Cell.PCI, rat.Carrier{}, warning.Options{})
	f := &follower{in: in, record: record, reader: broadcast.NewReader(record.Layer), mac: mac.NewEntity(phy.Cell(c.Cell))}
	f.deliver, f.input.Input = f.receive, samples
	f.start(track.NewTracker(&f.input, c.Cell, track.Sync{Subframe: acquire.FirstNumber, Period: samples.Rate() / 1000}), pbch.MIB{Bits: mib}, acquire.FirstNumber)
	return f
}

func (f *follower) accuses(rule string) bool {
	return slices.ContainsFunc(f.in.Memory.Drain(nil), func(e event.Event) bool {
		finding, ok := e.(*event.Finding)
		return ok && finding.Rule == rule
	})
}

var narrowCell = lte.Cell{PRB: 6, Ports: 1, NgSixths: 1}

// With the wrong frame number, the paging occasions would be the wrong ones.
func TestSilenceIsNoEvidenceWhileTheMIBIsNotTheOneExpected(t *testing.T) {
	if testing.Short() {
		t.Skip("needs seconds of signal")
	}
	c := testcell.Config{Cell: narrowCell, NeverPages: true, Script: []testcell.Warning{{Start: 800 * time.Millisecond, SIB: 10, MessageID: 4355}}}
	for mib, want := range map[uint32]bool{0: true, 1: false} {
		f := alone(t, 2*time.Second, c, mib)
		if f.run(); f.accuses("not-paged") != want {
			t.Errorf("expecting the MIB %#x, the cell is accused: %v", mib, !want)
		}
	}
}

// A combined block may be one that was sent before SIB1 changed.
func TestACombinedBlockIsNoEvidenceAgainstTheSchedule(t *testing.T) {
	const d = 200 * time.Millisecond
	primary := []byte{0x00, 0x20, 0x11, 0x03, 0x30, 0x10, 0x07, 0x80} // SIB10
	for _, combined := range []bool{false, true} {
		f := alone(t, d, testcell.Config{Cell: narrowCell}, 0)
		for ; f.ready(); f.next++ {
			if f.subframe(f.next); f.next == acquire.FirstNumber+110 {
				f.receive(mac.Block{Data: primary, Combined: combined})
			}
		}
		if f.accuses("not-scheduled") == combined {
			t.Errorf("combined %v, accused %v", combined, combined)
		}
	}
}
