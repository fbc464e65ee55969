package coverage

import (
	"maps"
	"math"
	"slices"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/operator"
)

// A run of any length keeps only the latest warnings and cells.
const (
	maxBroadcasts = 1000
	maxCells      = 1024
)

// A Tally takes a run's events and gives their summary. Its zero value is ready.
type Tally struct {
	model              *Model
	warnings, findings int
}

func (t *Tally) prepare() {
	if t.model == nil {
		t.model = New(Limits{Messages: maxBroadcasts, Bytes: 32 << 20, Sensors: maxCells, Cells: maxCells, CellsPerSensor: maxCells})
	}
}

// Add counts one event.
func (t *Tally) Add(e event.Event) {
	t.prepare()
	t.model.Add(e, time.Unix(0, 0))
	switch e.(type) {
	case *event.Warning:
		t.warnings++
	case *event.Finding:
		t.findings++
	}
}

// Summary returns the totals that events show. The caller adds the header and the counts of blocks and samples.
func (t *Tally) Summary() *event.Summary {
	t.prepare()
	s := &event.Summary{
		Cells: t.model.cellsSeen, Warnings: t.warnings, Findings: t.findings,
		Broadcasts: make([]event.Broadcast, len(t.model.messages)), BroadcastsOmitted: t.model.messagesDropped,
	}
	for i, m := range t.model.messages {
		s.Broadcasts[i] = t.broadcast(m)
	}
	shares := map[string]float64{}
	for _, c := range t.model.Cells() {
		for _, plmn := range c.PLMNs {
			shares[plmn] = max(shares[plmn], c.Share())
		}
	}
	for _, plmn := range slices.Sorted(maps.Keys(shares)) {
		s.Operators = append(s.Operators, event.Operator{PLMN: plmn, Name: operator.Name(plmn), HeardShare: Rounded(shares[plmn])})
	}
	return s
}

// Rounded returns a share or a number of seconds to three decimals.
func Rounded(v float64) float64 { return math.Round(v*1000) / 1000 }

// broadcast leaves out the cells that were not being followed while the message was on the air.
func (t *Tally) broadcast(m *Message) event.Broadcast {
	first := m.Sightings[0]
	b := event.Broadcast{SIB: first.SIB, MessageID: m.MessageID, Serial: first.Serial, MCC: m.Usual().MCC, NotCarriedBy: []event.CellName{}}
	deliveries := t.model.Deliveries(m)
	for _, d := range deliveries {
		switch s := d.Sighting; {
		case s != nil:
			c := event.Carriage{CellName: d.Cell.Name(), Outcome: string(d.Outcome), Count: s.Count, PeriodS: s.PeriodS, Ended: s.Ended}
			if s.Serial != b.Serial {
				c.Serial = new(s.Serial)
			}
			b.CarriedBy = append(b.CarriedBy, c)
		case d.Outcome == NotCarried:
			b.NotCarriedBy = append(b.NotCarriedBy, d.Cell.Name())
		case d.Doubt != Absent:
			b.Unread = append(b.Unread, d.Cell.Name())
		}
	}
	for _, o := range Operators(deliveries) {
		b.Operators = append(b.Operators, event.Operator{PLMN: o.PLMN, Name: operator.Name(o.PLMN), Outcome: string(o.Outcome), HeardShare: Rounded(o.Share)})
	}
	return b
}
