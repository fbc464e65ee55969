package receiver

import (
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/broadcast"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/mac"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/rrc"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/track"
	"github.com/lte-warnmon/lte-warnmon/internal/warning"
)

const (
	// lostAfter is the time without a block of its bursts after which a cell is lost.
	lostAfter = 600 * nr.Millisecond
	// faintMisses is how many bursts in a row a cell below 0 dB may miss and still be in step.
	faintMisses = 4
	// readableShare is how much of CORESET 0 the input must hold for its blocks to be tried. The code makes up for the rest.
	readableShare = 0.75
	// A beam with beamShare, -6 dB, of the best one's SNR has its SIB1 tried too.
	beamShare = 0.25
)

// A follower decodes one cell, in slots of the spacing that its broadcasts have.
type follower struct {
	in         *rat.Input
	record     *rat.Record
	reader     *broadcast.Reader
	showBlocks bool
	tracker    *track.Tracker

	cell  nr.Cell     // as it was laid out
	share float64     // of CORESET 0 that the input holds
	mac   *mac.Entity // nil if there is nothing that it could read

	// scouting says that SIB1 has yet to show where the other broadcasts lie. Those slots are read again once it has.
	scouting bool
	scout    scout

	next      int // slot
	lastHeard nr.Time
	misses    int // bursts in a row
	// astray says that the timing is lost, and asks for it to be found again.
	astray     bool
	strayTicks int
	// The positions from which it was last started, and up to which it was surely in step.
	floor, goodUntil int64

	// Bound once, so that using them allocates nothing.
	deliver      func(mac.Block)
	runAndReport func()
}

func (f *follower) Record() *rat.Record { return f.record }
func (f *follower) SNR() float64        { return f.tracker.SNR() }
func (f *follower) Readable() bool      { return f.mac != nil }

func (f *follower) identity() identity      { return identity{f.cell.PCI, f.tracker.OffsetHz} }
func (f *follower) time(slot int) nr.Time   { return nr.Time(slot) * f.cell.MIB.Common.Slot() }
func (f *follower) position(slot int) int64 { return f.tracker.Position(f.time(slot)) }

// slotFrom returns the first slot whose first symbol is whole from a time on, but for its prefix.
func (f *follower) slotFrom(t nr.Time) int {
	s := f.cell.MIB.Common
	return int((t - 2*s.Prefix() + s.Slot() - 1) / s.Slot())
}

// lost also holds for a cell that has moved its broadcasts, which is then found anew.
func (f *follower) lost() bool {
	return f.time(f.next)-f.lastHeard > lostAfter || !sameLayout(f.cell, f.tracker.Cell)
}

func (f *follower) moment(slot int) warning.Moment {
	t := f.record.At(f.in.Seconds(f.position(slot)))
	return warning.Moment{T: t, SFN: f.cell.MIB.Common.SFN(slot), Subframe: int(f.time(slot) % nr.Frame / nr.Millisecond)}
}

// layOut works out where the cell's broadcasts lie, and whether the input holds them.
func (f *follower) layOut() {
	t := f.tracker
	f.cell, f.mac, f.share = t.Cell, nil, 1
	f.record.BelowHz, f.record.AboveHz = reach(t)
	region, ok := t.Cell.Region(t.Rules)
	if !ok {
		return
	}
	low, width, edge := t.OffsetHz+region.LowHz, float64(region.RBs*nr.RBSubcarriers)*t.Cell.MIB.Common.Hz(), f.in.Info.Rate/2
	if low < -edge || low+width > edge {
		f.share = max(min(low+width, edge)-max(low, -edge), 0) / width
	}
	if f.share >= readableShare {
		f.mac = mac.NewEntity(t.Cell, region, f.in.Info.Rate)
	}
}

// start decodes from a time on.
func (f *follower) start(from nr.Time) {
	f.next = f.slotFrom(from)
	f.floor, f.goodUntil, f.record.SampledHz = f.tracker.Position(from), f.position(f.next), f.tracker.SampledHz()
	f.lastHeard, f.misses, f.astray, f.scout.since = from, 0, false, from
	if f.mac != nil {
		f.mac.Forget()
	}
	if !f.scouting {
		f.record.Layer.Gap(f.moment(f.next).T)
	}
}

// restart goes on with a new tracker, from where the old one was last in step.
func (f *follower) restart(t *track.Tracker) {
	t.SetRules(f.tracker.Rules)
	f.tracker = t
	from := t.Rewind(max(f.goodUntil, f.in.Ring.Start()))
	t.Snap(f.in.Info.Freq)
	if sib1 := f.reader.SIB1(); sib1 != nil {
		f.configure(sib1)
	}
	f.start(from)
	f.run()
}

// whole reports whether the input holds all of a slot.
func (f *follower) whole(slot int) bool {
	return f.tracker.Position(f.time(slot+1)+f.cell.MIB.Common.Prefix()) <= f.in.Ring.End()
}

// run decodes every slot that the input holds whole, and at its end the one that it cuts short.
func (f *follower) run() {
	for f.whole(f.next) || f.in.Ended && f.position(f.next) < f.in.Ring.End()-int64(f.in.TickLen/50) {
		scouting := f.scouting
		granted := f.slot(f.next)
		if f.next++; scouting {
			f.review(granted)
		}
	}
}

// slot reports whether the slot held a DCI.
func (f *follower) slot(n int) bool {
	checked := f.check(n)
	if f.mac == nil {
		return false
	}
	outcome := f.mac.Receive(n, f.view(), f.deliver)
	// Nothing is known to be due while the timing is lost, nor can a slot that the input cuts short be blamed.
	sound := !f.astray && f.whole(n)
	if sound {
		f.record.Failed += outcome.Failed
	}
	if f.scouting || f.scout.done {
		f.scout.failed += outcome.Failed * nr.Bit(sound)
		return outcome.Granted
	}
	s := warning.Slot{
		LengthS: f.cell.MIB.Common.Slot().Seconds(), Checked: checked, Occasion: outcome.Occasion, OccasionsKnown: outcome.OccasionsKnown,
		Clear: outcome.Clear && sound && f.misses == 0 && f.share == 1 && f.tracker.Steady(),
	}
	for kind := range s.InWindow {
		s.InWindow[kind] = f.mac.InWindow(n, rrc.PrimarySIB+kind)
	}
	f.reader.Slot(f.moment(n), s)
	return outcome.Granted
}

func (f *follower) view() mac.View {
	t := f.tracker
	v := mac.View{Timing: &t.Timing, Rules: t.Rules, Burst: t.Anchor(), Beam: t.Beam, Beams: t.BeamsAbove(beamShare)}
	v.Signal, v.Noise = t.Levels()
	return v
}

// check tracks the blocks of a slot, and notices when the timing is no longer the cell's. It reports whether one was due.
func (f *follower) check(n int) bool {
	verdict := f.tracker.Watch(f.time(n), f.time(n+1))
	switch verdict {
	case track.Unchecked:
		return false
	case track.Confirmed:
		f.lastHeard, f.goodUntil, f.misses, f.astray = f.time(n), max(f.goodUntil, f.position(n)), 0, false
		f.reader.MIB(f.tracker.Cell.MIB)
		return true
	}
	f.misses++
	f.astray = f.astray || verdict == track.Slipped || f.SNR() > 1 || f.misses > faintMisses
	f.record.Layer.Gap(f.record.T())
	return true
}

// receive passes a block of the slot in hand to the warning layer.
func (f *follower) receive(b mac.Block) {
	if f.scouting {
		f.takeFirst(b)
		return
	}
	f.record.Blocks++
	f.goodUntil = f.position(f.next + 1)
	at := f.moment(f.next)
	at.Combined = b.Combined
	if b.Paging {
		f.reader.ShortMessage(at, b.Short)
	} else {
		_ = f.reader.BCCH(at, b.Data) // one that does not parse is counted, and has nothing more to say
		f.configure(f.reader.SIB1())
	}
	if !f.showBlocks {
		return
	}
	e := broadcast.BCCHBlock(at, b.Data)
	if b.Paging {
		e = broadcast.ShortMessageBlock(at, b.Short)
	}
	e.Slot = new(f.next % f.cell.MIB.Common.SlotsPerFrame())
	f.record.Add(e)
}

func (f *follower) configure(sib1 *rrc.SIB1) {
	if f.mac.Configure(sib1); sib1 != nil && sib1.Serving != nil {
		f.tracker.Configure(sib1.Serving.Beams, sib1.Serving.BurstPeriodMS)
	}
}
