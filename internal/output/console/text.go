package console

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"io"
	"slices"
	"sync"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/country"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/coverage"
)

const (
	// A warning waits for other cells until holdTime has passed on the clock, or
	// holdS in the input, which is over the longest SI period.
	holdTime = 500 * time.Millisecond
	holdS    = 6
	maxHeld  = 1000
	// maxShown is how many warnings are remembered, and recallS for how long a further cell gets only a line.
	maxShown = 1000
	recallS  = 600
)

// Text is a sink that prints events for a person. One warning on several cells is one entry.
type Text struct {
	stdout, stderr io.Writer
	hold           time.Duration

	mu       sync.Mutex // the timer prints too
	page     *page
	err      error
	followed map[coverage.CellKey]bool
	held     []event.Event // a warning, and all that came after it
	timer    *time.Timer
	shown    []shown
	network  string // the PLMN or MCC of the latest warning
	statusT  float64
}

type shown struct {
	content fingerprint
	t       float64
}

// A fingerprint is the same for one warning on any cell, LTE or NR.
type fingerprint [sha256.Size]byte

func fingerprintOf(w *event.Warning) fingerprint {
	var text string
	if w.Text != nil {
		text = *w.Text
	}
	return sha256.Sum256(fmt.Appendf(nil, "%d %d %d %v %q %q %q", coverage.SIBOn("", w.SIB), w.MessageID, w.Serial, w.ETWS, text, w.Data, w.AreaData))
}

// NewText returns a Text that sends advice and radio trouble to stderr.
func NewText(stdout, stderr io.Writer) *Text {
	return &Text{stdout: stdout, stderr: stderr, hold: holdTime, page: newPage(stdout), followed: map[coverage.CellKey]bool{}}
}

// Write prints e, or holds it for up to half a second behind a warning that other cells may also carry.
func (t *Text) Write(e event.Event) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	if _, heard := e.(*event.Heard); heard || tellTrouble(t.stderr, e) {
		return t.err
	}
	if len(t.held) > 0 && (e.Head().T-t.held[0].Head().T > holdS || len(t.held) == maxHeld) {
		t.flush()
	}
	switch e.(type) {
	case *event.Cell:
		t.followed[coverage.KeyOf(e.Head())] = true
	case *event.CellLost:
		delete(t.followed, coverage.KeyOf(e.Head()))
	}
	t.held = append(t.held, e)
	_, waits := t.held[0].(*event.Warning)
	_, last := e.(*event.Summary)
	if !waits || last || len(t.followed) == 1 {
		t.flush()
	} else if t.timer == nil {
		t.timer = time.AfterFunc(t.hold, func() { _ = t.Close() }) // the next call returns the error
	}
	return t.err
}

// Close prints what is held.
func (t *Text) Close() error {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.flush()
	return t.err
}

func (t *Text) flush() {
	if t.timer != nil {
		t.timer.Stop()
		t.timer = nil
	}
	for held := t.held; len(held) > 0; {
		e := held[0]
		if held = held[1:]; e.Kind() != "warning" {
			t.print(e)
			continue
		}
		var same []*event.Warning
		same, held = takeSame(e.(*event.Warning), held)
		t.printWarning(same)
	}
	t.held = nil
	if t.page.Len() > 0 {
		_, err := io.WriteString(t.stdout, t.page.String())
		t.err = cmp.Or(t.err, err)
		t.page.Reset()
	}
}

// takeSame returns w with its like from events, and the rest.
func takeSame(w *event.Warning, events []event.Event) (same []*event.Warning, rest []event.Event) {
	same, content := []*event.Warning{w}, fingerprintOf(w)
	for _, e := range events {
		if other, ok := e.(*event.Warning); ok && other.Serial == w.Serial && fingerprintOf(other) == content {
			same = append(same, other)
		} else {
			rest = append(rest, e)
		}
	}
	return same, rest
}

func (t *Text) printWarning(same []*event.Warning) {
	w, content := same[0], fingerprintOf(same[0])
	if t.network = cmp.Or(w.MCC, t.network); len(w.PLMNs) > 0 {
		t.network = w.PLMNs[0]
	}
	if slices.ContainsFunc(t.shown, func(s shown) bool { return s.content == content && w.T-s.t < recallS }) {
		t.page.entry(w.Head(), bold, fmt.Sprintf("%s (%s) is also on %s", Title(w), reference(w.MessageID, w.Serial), cmp.Or(heardOn(same), "another cell")))
		return
	}
	t.shown = append(t.shown[max(0, len(t.shown)+1-maxShown):], shown{content, w.T})
	t.page.warning(same)
}

// statusEveryS thins the heartbeat out, so that it does not push warnings off the screen.
const statusEveryS = 60

func (t *Text) print(e event.Event) {
	s := plain
	var text string
	switch e := e.(type) {
	case *event.Summary:
		t.page.summary(e)
	case *event.Finding:
		t.page.finding(e)
	case *event.WarningEnded:
		text = fmt.Sprintf("%s (%s) has ended: %s", country.Title(e.SIB, e.MessageID, t.network), reference(e.MessageID, e.Serial), Repetition(e.Count, e.PeriodS))
	case *event.WarningResumed:
		text = fmt.Sprintf("%s (%s) is back; phones that showed it take it for a duplicate", country.Title(e.SIB, e.MessageID, t.network), reference(e.MessageID, e.Serial))
	case *event.Status:
		if t.statusT == 0 || e.T-t.statusT >= statusEveryS {
			s, text, t.statusT = faint, statusLine(e), e.T
		}
	case *event.Radio:
		t.page.entry(e.Head(), faint, Join(": ", Join("/", e.Sensor, e.Input), Join(": ", e.State, e.Detail)))
	default:
		s, text = cellLine(e)
	}
	if text != "" {
		t.page.entry(e.Head(), s, Join(": ", cellOf(e), text))
	}
}
