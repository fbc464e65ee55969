package receiver

import (
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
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
	receiver *Receiver
	cell     lte.Cell
	record   *record
	mac      *mac.Entity // nil if the cell is too wide to read
	tracker  *phy.Tracker
	checker  *pbch.Checker

	first, next int     // subframes
	trace       float64 // how well PBCH has been heard lately, in standard deviations
	lastTrace   int     // subframe
	misses      int     // frames in a row without the right MIB
	astray      bool
	strayTicks  int
	// goodUntil is the position up to which it was surely in step.
	goodUntil int64
	// searchedSNR is what it had when its neighbours were last sought.
	searchedSNR float64

	blocks, failed int

	// Bound once, so that using them allocates nothing.
	runAndReport func()
	deliver      func(mac.Block)
}

// track starts decoding with a new tracker, from subframe n.
func (f *follower) track(t *phy.Tracker, mib pbch.MIB, n int) {
	f.tracker, f.checker = t, pbch.NewChecker(t, mib)
	f.first, f.next, f.lastTrace = n, n, n
	f.trace, f.misses, f.astray, f.strayTicks = heardSigmas, 0, false, 0
	f.goodUntil = t.Start(n)
	f.record.layer.Gap(f.moment(n).T)
}

func (f *follower) inStep() bool { return !f.astray }

func (f *follower) lost() bool { return f.next-f.lastTrace > lostAfter }

func (f *follower) sighting() sighting {
	hz := f.tracker.OffsetHz()
	if f.tracker.Mirrored() {
		hz = -hz
	}
	return sighting{f.cell.PCI, hz}
}

func (f *follower) moment(n int) warning.Moment {
	t := f.record.at(f.receiver.seconds(f.tracker.Start(n)))
	return warning.Moment{T: t, SFN: n % lte.SubframesPerCycle / 10, Subframe: n % 10}
}

func (f *follower) ready() bool { return f.receiver.complete(f.tracker, f.next) }

// run decodes every subframe that the ring holds whole.
func (f *follower) run() {
	for f.ready() {
		scouting := f.mac != nil && !f.mac.KnowsFrame()
		f.subframe(f.next, scouting)
		f.next++
		if scouting && f.mac.KnowsFrame() {
			// Go back for the subframes that only SIB1 could show to be downlink.
			f.next = f.receiver.rewind(f.tracker, f.next-f.next%5, f.tracker.Start(f.first)-int64(f.receiver.tickLen/10))
		}
	}
}

func (f *follower) subframe(n int, scouting bool) {
	if n%5 == 0 {
		f.tracker.Settle()
	}
	if f.mac == nil && n%5 != 0 || f.mac != nil && f.mac.Symbols(n) == 0 {
		return
	}
	f.tracker.Select(n)
	if n%10 == 0 {
		f.checkMIB(n)
	}
	switch {
	case f.mac == nil:
		f.tracker.Observe(f.cell.Symbols())
	case scouting:
		f.mac.Receive(f.tracker, n, f.deliver)
	default:
		outcome := f.mac.Receive(f.tracker, n, f.deliver)
		f.failed += outcome.Failed
		f.record.layer.Subframe(f.moment(n), outcome.Clear && f.misses == 0)
	}
}

// checkMIB notices when the frame timing is no longer the one tracked.
func (f *follower) checkMIB(n int) {
	sigmas, other := f.checker.Check(f.tracker, n%lte.SubframesPerCycle/10)
	if f.trace += (min(sigmas, heardSigmas) - f.trace) / 8; f.trace > traceSigmas {
		f.lastTrace = n
	}
	if sigmas > heardSigmas {
		f.misses, f.astray, f.strayTicks = 0, false, 0
		f.goodUntil = f.tracker.Start(n)
		return
	}
	f.misses++
	if !f.astray && (other || f.tracker.SNR() > 1 || f.misses > faintMisses) {
		f.astray = true
		f.record.layer.Gap(f.record.t)
	}
}

// receive passes a block of the subframe in hand to the warning layer.
func (f *follower) receive(b mac.Block) {
	if !f.mac.KnowsFrame() {
		// Only SIB1 matters yet: the block comes round again after going back.
		if !b.Paging {
			m, _ := rrc.DecodeBCCH(b.Data)
			f.mac.Configure(m.SIB1, nil)
		}
		return
	}
	f.blocks++
	f.goodUntil = f.tracker.Start(f.next + 1)
	at, layer := f.moment(f.next), f.record.layer
	at.Combined = b.Combined
	if b.Paging {
		// A block that does not parse is counted, and has nothing more to say.
		if flags, _ := layer.PCCH(at, b.Data); f.receiver.opt.Blocks {
			f.record.add(warning.PCCHBlock(at, flags))
		}
		return
	}
	_ = layer.BCCH(at, b.Data)
	f.mac.Configure(layer.SIB1(), layer.SIB2())
	if f.receiver.opt.Blocks {
		f.record.add(warning.BCCHBlock(at, b.Data))
	}
}
