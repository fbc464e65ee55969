package notify

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/coverage"
)

const (
	// sameSerial is how long a serial number names one message: a phone's longest duplicate window (TS 23.041 8.2).
	sameSerial = 24 * time.Hour
	// sameText is how far apart operators may send one alert, each under a serial number of its own.
	sameText = 15 * time.Minute
	// maxRemembered bounds the messages, the cells of each, and the faults.
	maxRemembered = 1000
)

// A memory is what the user has been told.
type memory struct {
	messages []*message
	faults   map[fault]bool // those that stand
}

// A message is one warning, over all the cells that carry it.
type message struct {
	content [sha256.Size]byte
	hasText bool
	first   time.Time
	serials map[int]bool
	cells   map[string]bool
}

// A fault is of one radio, or of a site's disk.
type fault struct {
	sensor, input string
	disk          bool
}

func newMemory() *memory { return &memory{faults: map[fault]bool{}} }

func textOf(w *event.Warning) string {
	if w.Text == nil {
		return ""
	}
	return *w.Text
}

// contentOf is the same on LTE and NR, and for operators that break lines differently.
func contentOf(w *event.Warning) [sha256.Size]byte {
	return sha256.Sum256(fmt.Appendf(nil, "%d %d %s", coverage.SIBOn("", w.SIB), w.MessageID, strings.Join(strings.Fields(textOf(w)), "")))
}

// faultOf returns the fault that an event begins or ends.
func faultOf(e event.Event) (f fault, stands, ok bool) {
	switch e := e.(type) {
	case *event.Radio:
		return fault{sensor: e.Sensor, input: e.Input}, e.State == "down", e.State == "down" || e.State == "up"
	case *event.Advice:
		return fault{sensor: e.Sensor, disk: true}, e.Topic == history.TopicFailed, e.Topic == history.TopicFailed || e.Topic == history.TopicRecovered
	}
	return f, false, false
}

func cellOf(h *event.Header) string {
	pci := -1
	if h.PCI != nil {
		pci = *h.PCI
	}
	return fmt.Sprintf("%s/%s/%s/%d/%d", h.Sensor, h.Input, h.RAT, h.Carrier, pci)
}

// find returns the message that a warning belongs to. Under a new serial
// number, it is a new one if the same cell has sent that text before.
func (m *memory) find(w *event.Warning, at time.Time) *message {
	content, cell := contentOf(w), cellOf(w.Head())
	for _, told := range slices.Backward(m.messages) {
		age := at.Sub(told.first).Abs()
		if told.content == content && (told.serials[w.Serial] && age < sameSerial || told.hasText && !told.cells[cell] && age < sameText) {
			return told
		}
	}
	return nil
}

func (m *memory) isNews(r history.Record) bool {
	if w, ok := r.Event.(*event.Warning); ok {
		return m.find(w, r.Time) == nil
	}
	f, stands, ok := faultOf(r.Event)
	return ok && m.faults[f] != stands
}

func (m *memory) remember(r history.Record) {
	if f, stands, ok := faultOf(r.Event); ok && !stands {
		delete(m.faults, f)
	} else if ok && len(m.faults) < maxRemembered {
		m.faults[f] = true
	}
	w, ok := r.Event.(*event.Warning)
	if !ok {
		return
	}
	told := m.find(w, r.Time)
	if told == nil {
		told = &message{contentOf(w), textOf(w) != "", r.Time, map[int]bool{}, map[string]bool{}}
		m.messages = append(m.messages[max(0, len(m.messages)+1-maxRemembered):], told)
	}
	if len(told.cells) < maxRemembered {
		told.serials[w.Serial], told.cells[cellOf(w.Head())] = true, true
	}
}
