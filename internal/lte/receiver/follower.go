package receiver

import (
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/acquire"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/bch"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/broadcast"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/cancel"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/track"
	"github.com/lte-warnmon/lte-warnmon/internal/warning"
	"github.com/lte-warnmon/lte-warnmon/mac"
	"github.com/lte-warnmon/lte-warnmon/pbch"
	"github.com/lte-warnmon/lte-warnmon/phy"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

const (
	// lostAfter is the subframes without a trace of its PBCH after which a cell is lost.
	lostAfter = 600
	// traceSigmas is the mean over some traceFrames that counts as a trace. Noise gives 0±0.26.
	traceSigmas, traceFrames = 1.2, 8
	// faintMisses is how many frames' PBCH a cell below faintSNR, 0 dB, may miss and still be in step.
	faintMisses, faintSNR = 5, 1
)

// A follower decodes one cell.
type follower struct {
	acquire.Cell
	in         *rat.Input
	record     *rat.Record
	reader     *broadcast.Reader
	showBlocks bool
	mac        *mac.Entity // nil if the cell is too wide to read
	checker    *bch.Checker

	named []int // the EARFCNs behind record.Named

	carrier *carrier
	input   cancel.Residue // what it reads
	// replica rebuilds the cell for those beneath, from what witness has noted.
	replica *cancel.Replica
	witness witness

	// scouting says that a TDD cell's SIB1 has yet to show which subframes are downlink.
	scouting    bool
	scoutFailed int // SIB1s, meanwhile

	first, next int     // subframes
	trace       float64 // how well PBCH has been heard lately, in standard deviations
	lastTrace   int     // subframe
	misses      int     // frames in a row without the right MIB
	// goodUntil is the position up to which it was surely in step.
	goodUntil int64
	// Bound once, so that using it allocates nothing.
	deliver func(mac.Block)
}

// A witness is the subframe in hand, as a lte.Witness.
type witness struct {
	*track.Subframe
	*cancel.Journal
}

// start begins decoding with a new tracker, from subframe n.
func (f *follower) start(t *track.Tracker, mib pbch.MIB, n int) {
	f.Tracker, f.checker = t, bch.NewChecker(t.Cell(), mib.Bits)
	f.witness.Journal = cancel.NewJournal(t.Cell(), (f.in.RingTicks+2)*1000/rat.TicksPerSecond)
	f.replica = cancel.NewReplica(f.witness.Journal, &f.input, t.Mirrored(), mib.Bits)
	f.first, f.next, f.lastTrace = n, n, n
	f.trace, f.misses, f.Astray = track.HeardSigmas, 0, false
	f.goodUntil, f.record.SampledHz = t.Start(n), f.SampledHz()
	f.record.Layer.Gap(f.moment(n).T)
}

func (f *follower) Record() *rat.Record { return f.record }
func (f *follower) SNR() float64        { return f.Tracker.SNR() }
func (f *follower) Readable() bool      { return f.mac != nil }

func (f *follower) lost() bool { return f.next-f.lastTrace > lostAfter }

func (f *follower) moment(n int) warning.Moment {
	t := f.record.At(f.in.Seconds(f.Tracker.Start(n)))
	return warning.Moment{T: t, SFN: n % lte.SubframesPerCycle / 10, Subframe: n % 10}
}

func (f *follower) ready() bool { return f.Tracker.Complete(f.next, f.in.Ended) }

// catchUp decodes a cell that has just been started, so that the search can go on beneath it.
func (f *follower) catchUp() {
	f.carrier.wire()
	f.carrier.run()
}

// run decodes every subframe that its input holds whole.
func (f *follower) run() {
	for f.ready() {
		scouting := f.scouting
		f.subframe(f.next)
		f.next++
		if scouting && !f.scouting {
			// Go back for the subframes that only SIB1 could show to be downlink.
			sib1, first := f.next-1, f.Tracker.Timing(f.first).Position(-0.5) // the timing may have moved since
			f.next = f.Tracker.Rewind(f.next-f.next%5, first)
			f.record.Failed -= min(f.scoutFailed, (sib1-f.next)/sib1Every) // those are tried again
		}
	}
	if f.in.Ended {
		f.witness.Close()
	}
}

func (f *follower) subframe(n int) {
	s := &f.witness
	s.Subframe = f.Tracker.Subframe(n)
	s.Begin(n, f.Tracker.Timing(n), f.Tracker.Power())
	if n%10 == 0 {
		f.checkMIB(s)
	}
	if f.mac == nil {
		if n%5 == 0 {
			s.Expect(f.Config.Symbols())
		}
		return
	}
	scouting := f.scouting
	outcome := f.mac.Receive(s, f.deliver)
	// Nothing is known to be due while the timing is lost, nor can a subframe that the input cuts short be blamed.
	if outcome.Failed > 0 && !f.Astray && f.Tracker.Complete(n, false) {
		if !scouting {
			f.record.Failed += outcome.Failed
		} else if n%sib1Every == sib1Subframe && f.scouting {
			f.record.Failed++
			f.scoutFailed++
		}
	}
	if !outcome.Skipped && !scouting {
		f.reader.Subframe(f.moment(n), outcome.Clear && f.misses == 0)
	}
}

// checkMIB notices when the frame timing is no longer the one tracked.
func (f *follower) checkMIB(s phy.Subframe) {
	n := s.Number()
	sigmas, other := f.checker.Check(s)
	if f.trace += (min(sigmas, track.HeardSigmas) - f.trace) / traceFrames; f.trace > traceSigmas {
		f.lastTrace = n
	}
	if sigmas > track.HeardSigmas {
		f.misses, f.Astray = 0, false
		f.goodUntil = f.Tracker.Start(n)
		return
	}
	f.misses++
	if !f.Astray && (other || f.Tracker.SNR() > faintSNR || f.misses > faintMisses) {
		f.Astray = true
		f.record.Layer.Gap(f.record.T())
	}
}

// receive passes a block of the subframe in hand to the warning layer.
func (f *follower) receive(b mac.Block) {
	if f.scouting {
		// Only SIB1 matters yet: the block comes round again after going back.
		if !b.Paging {
			m, _ := rrc.DecodeBCCH(b.Data)
			f.mac.Configure(m.SIB1, nil)
			f.scouting = m.SIB1 == nil || m.SIB1.TDD == nil
		}
		return
	}
	f.record.Blocks++
	f.goodUntil = f.Tracker.Start(f.next + 1)
	at := f.moment(f.next)
	at.Combined = b.Combined
	if b.Paging {
		// A block that does not parse is counted, and has nothing more to say.
		if flags, _ := f.reader.PCCH(at, b.Data); f.showBlocks {
			f.record.Add(broadcast.PCCHBlock(at, flags))
		}
		return
	}
	_ = f.reader.BCCH(at, b.Data)
	f.mac.Configure(f.reader.SIB1(), f.reader.SIB2())
	f.noteCarriers()
	if f.showBlocks {
		f.record.Add(broadcast.BCCHBlock(at, b.Data))
	}
}

// noteCarriers keeps those that SIB5 names in the record, for the pilot to try.
func (f *follower) noteCarriers() {
	earfcns := f.reader.OtherCarriers()
	if slices.Equal(earfcns, f.named) {
		return
	}
	f.named, f.record.Named = slices.Clone(earfcns), nil
	for _, earfcn := range earfcns {
		if hz, err := band.Freq(earfcn); err == nil {
			f.record.Named = append(f.record.Named, hz)
		}
	}
}
