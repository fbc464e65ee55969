package receiver

import (
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/mac"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/rrc"
)

// guessTime is a little over SIB1's period (TS 38.331 5.2.1).
const guessTime = 170 * nr.Millisecond

// scout is the state of the search for a cell's first SIB1.
type scout struct {
	// since is when the guess in hand was made, or last bore a DCI.
	since   nr.Time
	guesses int
	failed  int // blocks, meanwhile
	// done says that the slot in hand held SIB1.
	done bool
}

// takeFirst keeps only the layout of a SIB1. The block comes round again after going back.
func (f *follower) takeFirst(b mac.Block) {
	if m, _ := rrc.DecodeBCCH(b.Data); m.SIB1 != nil {
		f.configure(m.SIB1)
		f.scout.done = true
	}
}

// review follows each slot that is scouted.
func (f *follower) review(granted bool) {
	switch now := f.time(f.next); {
	case f.scout.done:
		f.record.Failed -= f.scout.failed // those that the ring still holds are tried again
		f.scouting, f.scout = false, scout{}
		f.start(f.tracker.Rewind(max(f.floor, f.in.Ring.Start())))
	case granted:
		f.scout.since = now
	case now-f.scout.since > guessTime && f.tracker.RasterHz == 0 && f.cell.MIB.HasSIB1():
		f.scout.since, f.scout.guesses = now, f.scout.guesses+1
		f.guess()
	}
}

// guess tries the next of the things that a phone knows from the frequency, where that is not known.
func (f *follower) guess() {
	t := f.tracker
	switch {
	case f.cell.SSB == nr.KHz30:
		rules := t.Rules
		if rules.CaseB = !rules.CaseB; f.scout.guesses%2 == 0 {
			rules.Wide = !rules.Wide
		}
		t.SetRules(rules)
		f.layOut()
	case f.cell.MIB.Common == nr.KHz30:
		// The SSB cannot show half a turn of the phase in a symbol half as long.
		t.PhaseHz += 1 / nr.KHz15.Symbol().Seconds()
	}
}
