package receiver

import (
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/acquire"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/bch"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/broadcast"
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
	// traceSigmas is the mean over some eight frames that counts as a trace. Noise gives 0±0.26.
	traceSigmas = 1.2
	// faintMisses is how many frames' PBCH a cell below 0 dB may miss and still be in step.
	faintMisses = 5
)

// A follower decodes one cell. It shares only the ring with the others, so each can have a core.
type follower struct {
	acquire.Cell
	in         *rat.Input
	record     *rat.Record
	reader     *broadcast.Reader
	showBlocks bool
	mac        *mac.Entity // nil if the cell is too wide to read
	checker    *bch.Checker

	// scouting says that a TDD cell's SIB1 has yet to show which subframes are downlink.
	scouting bool

	first, next int     // subframes
	trace       float64 // how well PBCH has been heard lately, in standard deviations
	lastTrace   int     // subframe
	misses      int     // frames in a row without the right MIB
	// goodUntil is the position up to which it was surely in step.
	goodUntil int64
	// Bound once, so that using them allocates nothing.
	runAndReport func()
	deliver      func(mac.Block)
}

// start begins decoding with a new tracker, from subframe n.
func (f *follower) start(t *track.Tracker, mib pbch.MIB, n int) {
	f.Tracker, f.checker = t, bch.NewChecker(t.Cell(), mib.Bits)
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

// run decodes every subframe that the ring holds whole.
func (f *follower) run() {
	for f.ready() {
		scouting := f.scouting
		f.subframe(f.next)
		f.next++
		if scouting && !f.scouting {
			// Go back for the subframes that only SIB1 could show to be downlink.
			f.next = f.Tracker.Rewind(f.next-f.next%5, f.Tracker.Start(f.first)-int64(f.in.TickLen/10))
		}
	}
}

func (f *follower) subframe(n int) {
	s := f.Tracker.Subframe(n)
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
	if outcome := f.mac.Receive(s, f.deliver); !outcome.Skipped && !scouting {
		f.record.Failed += outcome.Failed
		f.reader.Subframe(f.moment(n), outcome.Clear && f.misses == 0)
	}
}

// checkMIB notices when the frame timing is no longer the one tracked.
func (f *follower) checkMIB(s phy.Subframe) {
	n := s.Number()
	sigmas, other := f.checker.Check(s)
	if f.trace += (min(sigmas, track.HeardSigmas) - f.trace) / 8; f.trace > traceSigmas {
		f.lastTrace = n
	}
	if sigmas > track.HeardSigmas {
		f.misses, f.Astray = 0, false
		f.goodUntil = f.Tracker.Start(n)
		return
	}
	f.misses++
	if !f.Astray && (other || f.Tracker.SNR() > 1 || f.misses > faintMisses) {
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
	if f.showBlocks {
		f.record.Add(broadcast.BCCHBlock(at, b.Data))
	}
}
