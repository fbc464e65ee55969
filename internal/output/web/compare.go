package web

import (
	"cmp"
	"slices"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/warning/coverage"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/operator"
)

const (
	// maxWordings bounds the texts that the page shows for one alert.
	maxWordings = 8
	// graceS is how long the page waits for a cell, once another has begun. Networks
	// start seconds apart, and what a cell did is known only when its heard event comes.
	graceS = 10
	// recountCells bounds the cells that one refresh judges for the list's marks.
	recountCells = 20_000
)

// An outcome is the model's answer for a cell or a whole site, as the page words it.
type outcome string

const (
	carried    outcome = outcome(coverage.Carried)
	partial    outcome = outcome(coverage.Partial)
	notCarried outcome = outcome(coverage.NotCarried)
	absent     outcome = outcome(coverage.NotListening)

	differed outcome = "differed" // carried, with another text than most
	awaited  outcome = "awaited"  // it is too early to say
	unheard  outcome = "silent"   // not listening, as far as is known: the sensor is silent
	mixed    outcome = "mixed"    // a site where some cells carried it and some did not
)

// A comparison shows the sites, operators and cells that did and did not carry an alert.
type comparison struct {
	Wordings  []wordingView      `json:"wordings"` // the usual one first
	Rows      []row              `json:"rows"`     // what went wrong first, then by delay
	Operators []operatorView     `json:"operators"`
	Sites     map[string]outcome `json:"sites"`
}

type wordingView struct {
	Text  *string `json:"text,omitempty"`
	Cells int     `json:"cells"`
}

// A row is one cell's part in an alert, or a site's where it followed no cell.
type row struct {
	Site    string         `json:"site"`
	Outcome outcome        `json:"outcome"`
	Doubt   coverage.Doubt `json:"doubt,omitempty"`
	Share   float64        `json:"share,omitempty"`
	*cellName
	*carriage
}

type carriage struct {
	DelayS *float64 `json:"delay_s,omitempty"` // after the first cell anywhere
	// WithinS is how long before it was whole the cell was last seen without it.
	WithinS *float64 `json:"within_s,omitempty"`
	Serial  int      `json:"serial"`
	Wording int      `json:"wording"`
	Inside  *bool    `json:"inside,omitempty"`
	Count   int      `json:"count,omitempty"`
	PeriodS float64  `json:"period_s,omitempty"`
	Resumed int      `json:"resumed,omitempty"`
}

// An operatorView sums up the cells of one PLMN.
type operatorView struct {
	Label    string   `json:"label"`
	Outcome  outcome  `json:"outcome"`
	Share    float64  `json:"share"`
	Carried  int      `json:"carried"`
	Differed int      `json:"differed"` // of those that carried it
	Partial  int      `json:"partial"`
	Missed   int      `json:"missed"`
	FirstS   *float64 `json:"first_s,omitempty"`
	LastS    *float64 `json:"last_s,omitempty"`
}

// A missCount is how many cells did not carry a message, as of some time.
type missCount struct {
	cells int
	at    time.Time
}

// recount brings the stalest of the list's marks up to date.
func (b *board) recount(states map[*site]state, now time.Time) {
	stalest := slices.Clone(b.model.Messages())
	slices.SortStableFunc(stalest, func(x, y *coverage.Message) int { return cmp.Or(b.misses[x].at.Compare(b.misses[y].at), y.ID-x.ID) })
	for judged := 0; judged < recountCells && len(stalest) > 0; stalest = stalest[1:] {
		judged += len(b.deliveries(stalest[0], states, now))
	}
}

// deliveries asks the model, holds back what it is too early to say, and counts the misses.
func (b *board) deliveries(m *coverage.Message, states map[*site]state, now time.Time) []coverage.Delivery {
	all := b.model.Deliveries(m)
	young := coverage.Seconds(now)-m.First().At.S < graceS && b.onAir(m, states)
	count := missCount{at: now}
	for i, d := range all {
		if young && d.Sighting == nil && d.Cell.Followed() && d.Cell.Readable() && states[b.siteOf(d.Cell)].speaking() {
			all[i].Outcome, all[i].Doubt = coverage.NotListening, tooEarly
		} else if d.Outcome == coverage.NotCarried {
			count.cells++
		}
	}
	b.misses[m] = count
	return all
}

const tooEarly coverage.Doubt = "early"

func (b *board) compare(m *coverage.Message, states map[*site]state, now time.Time) comparison {
	c := comparison{Wordings: []wordingView{}, Operators: []operatorView{}}
	wordings, first := m.Wordings(), m.First()
	for _, w := range wordings[:min(len(wordings), maxWordings)] {
		c.Wordings = append(c.Wordings, wordingView{w.Warning.Text, w.Cells})
	}
	deliveries := b.deliveries(m, states, now)
	for _, d := range deliveries {
		if d.Doubt != coverage.Absent {
			r := rowOf(d, first, wordings)
			r.Site, r.cellName = b.siteOf(d.Cell).name, nameOf(d.Cell)
			c.Rows = append(c.Rows, r)
		}
	}
	c.Sites = siteOutcomes(c.Rows)
	for s, state := range states {
		known := c.Sites[s.name]
		if c.Sites[s.name] = cmp.Or(known, absent); c.Sites[s.name] == absent && state == silent {
			c.Sites[s.name] = unheard
		}
		if known == "" {
			c.Rows = append(c.Rows, row{Site: s.name, Outcome: c.Sites[s.name]})
		}
	}
	slices.SortStableFunc(c.Rows, compareRows)
	for _, o := range coverage.Operators(deliveries) {
		c.Operators = append(c.Operators, operatorViewOf(o, first, wordings))
	}
	return c
}

func rowOf(d coverage.Delivery, first *coverage.Sighting, wordings []coverage.Wording) row {
	r := row{Outcome: outcome(d.Outcome), Doubt: d.Doubt, Share: coverage.Rounded(d.Share)}
	if d.Doubt == tooEarly {
		r.Outcome, r.Doubt = awaited, ""
	}
	s := d.Sighting
	if s == nil {
		return r
	}
	r.carriage = &carriage{
		Serial: s.Serial, Inside: s.Inside, PeriodS: s.PeriodS, Resumed: s.Resumed,
		Wording: max(0, slices.IndexFunc(wordings, func(w coverage.Wording) bool { return w.Has(s) })),
	}
	if r.Wording > 0 {
		r.Outcome = differed
	}
	if s.Ended {
		r.Count = s.Count
	}
	if delay, known := s.Since(first); known {
		r.DelayS = new(coverage.Rounded(delay))
	}
	if s.Absent != nil {
		r.WithinS = new(coverage.Rounded(s.At.S - *s.Absent))
	}
	return r
}

// siteOutcomes lets a cell of which something is known speak for its site.
func siteOutcomes(rows []row) map[string]outcome {
	sites := map[string]outcome{}
	for _, r := range rows {
		switch before := sites[r.Site]; {
		case before == "" || before == absent || before == r.Outcome || before == awaited && r.Outcome != absent:
			sites[r.Site] = r.Outcome
		case r.Outcome == absent || r.Outcome == awaited:
		case before == differed || r.Outcome == differed:
			sites[r.Site] = differed
		default:
			sites[r.Site] = mixed
		}
	}
	return sites
}

var rowOrder = []outcome{differed, notCarried, partial, unheard, awaited, carried, absent}

func compareRows(a, b row) int {
	delay := func(r row) float64 {
		if r.carriage == nil || r.DelayS == nil {
			return 0
		}
		return *r.DelayS
	}
	return cmp.Or(slices.Index(rowOrder, a.Outcome)-slices.Index(rowOrder, b.Outcome), cmp.Compare(delay(a), delay(b)), cmp.Compare(a.Site, b.Site))
}

func operatorViewOf(o coverage.Operator, first *coverage.Sighting, wordings []coverage.Wording) operatorView {
	v := operatorView{
		Label: operator.Label(o.PLMN), Outcome: outcome(o.Outcome), Share: coverage.Rounded(o.Share),
		Carried: o.Count(coverage.Carried), Partial: o.Count(coverage.Partial), Missed: o.Count(coverage.NotCarried),
	}
	var delays []float64
	for _, d := range o.Deliveries {
		switch r := rowOf(d, first, wordings); {
		case r.Outcome == awaited && v.Outcome == absent:
			v.Outcome = awaited
		case r.carriage != nil:
			if r.Outcome == differed {
				v.Differed++
			}
			if r.DelayS != nil {
				delays = append(delays, *r.DelayS)
			}
		}
	}
	if len(delays) > 0 {
		v.FirstS, v.LastS = new(slices.Min(delays)), new(slices.Max(delays))
	}
	return v
}
