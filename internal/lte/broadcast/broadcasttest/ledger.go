package broadcasttest

import (
	"fmt"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/event"
)

// wrapS is the least time in which a plan's serial numbers come round.
const wrapS = 15

// A Ledger knows which warnings have arrived whole. Its zero value is ready.
type Ledger struct {
	// Ambiguous counts the warnings that joined two rounds of a serial number. With
	// none of the updates between them heard, they look like one warning with a long period.
	Ambiguous int

	pieces map[piece]uint64
	owed   map[string]bool
}

type piece struct {
	cell int
	text string
}

// Received notes a subframe of a cell.
func (l *Ledger) Received(cell int, s Subframe) {
	if s.Text == "" {
		return
	}
	if l.owed == nil {
		l.pieces, l.owed = map[piece]uint64{}, map[string]bool{}
	}
	p := piece{cell, s.Text}
	if l.pieces[p] |= 1 << s.Number; l.pieces[p] == 1<<s.Pieces-1 {
		l.owed[s.Text] = true
	}
}

// Interrupt forgets the warnings that have arrived only in part.
func (l *Ledger) Interrupt() { clear(l.pieces) }

// Owed returns how many warnings have arrived whole.
func (l *Ledger) Owed() int { return len(l.owed) }

// Check returns an error if the events accuse the network, or invent, repeat or lack a warning.
func (l *Ledger) Check(p *Plan, events []event.Event) error {
	given, texts := map[string]bool{}, map[string]bool{}
	for _, e := range events {
		switch e := e.(type) {
		case *event.Finding:
			if e.Rule != "incomplete" {
				return fmt.Errorf("at %g s: %s: %s", e.T, e.Rule, e.Detail)
			}
		case *event.Warning:
			if e.Text == nil {
				return fmt.Errorf("at %g s a warning has no text", e.T)
			}
			name := fmt.Sprint(e.Carrier, e.PCI, *e.Text)
			if _, _, sent := p.Sent(*e.Text); !sent && slices.Max(e.SegmentT)-slices.Min(e.SegmentT) > wrapS {
				l.Ambiguous++
			} else if !sent || given[name] {
				return fmt.Errorf("at %g s a warning is invented or repeated: %q", e.T, *e.Text)
			}
			given[name], texts[*e.Text] = true, true
		}
	}
	for text := range l.owed {
		if !texts[text] {
			return fmt.Errorf("all of %q arrived, and it was not reported", text)
		}
	}
	return nil
}
