package web

import (
	"cmp"
	"slices"
	"strconv"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/console"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/coverage"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/operator"
)

const (
	excerptRunes = 160
	maxTimelines = 6
)

// A view is all that the page draws at one moment; types.d.ts mirrors it.
// It shares only events with the board, so it can be encoded without the lock.
// Times are in milliseconds since the epoch.
type view struct {
	Hub      bool           `json:"hub"`
	Now      int64          `json:"now"`
	Storage  string         `json:"storage,omitempty"` // why this machine cannot store events
	Report   bool           `json:"report"`
	Tiles    string         `json:"tiles,omitempty"`
	Alerts   []alertView    `json:"alerts"` // on the air first, then the newest
	Alert    *alertDetail   `json:"alert,omitempty"`
	Sites    []siteView     `json:"sites"`
	Site     *siteDetail    `json:"site,omitempty"`
	Findings []findingView  `json:"findings,omitempty"`
	Spectra  []spectrumView `json:"spectra,omitempty"`
}

type alertView struct {
	ID        int    `json:"id"`
	At        int64  `json:"at"`
	OnAir     bool   `json:"on_air"`
	Title     string `json:"title"`
	Category  string `json:"category"`
	MessageID int    `json:"message_id"`
	Excerpt   string `json:"excerpt"`
	Whole     bool   `json:"whole"` // some cell delivered all of it
	Cells     int    `json:"cells"`
	Missed    int    `json:"missed"` // cells that did not carry it

	message *coverage.Message
}

type alertDetail struct {
	alertView
	comparison
	Warning   *event.Warning `json:"warning"`
	Phones    []string       `json:"phones,omitempty"` // how they may not show it as it stands
	Timelines []timeline     `json:"timelines"`
}

// A timeline tells when one cell paged and sent each segment, by its input's clock.
type timeline struct {
	Site string `json:"site"`
	*cellName
	PagingT  *float64  `json:"paging_t,omitempty"`
	SegmentT []float64 `json:"segment_t"`
}

type siteView struct {
	Name     string       `json:"name"`
	State    state        `json:"state"`
	Heard    int64        `json:"heard"`
	Position *event.Point `json:"position,omitempty"`
	Storage  string       `json:"storage,omitempty"`
	Clock    string       `json:"clock,omitempty"`
}

type siteDetail struct {
	siteView
	Inputs []input    `json:"inputs,omitempty"`
	Cells  []cellView `json:"cells,omitempty"`
}

type cellName struct {
	Input     string   `json:"input,omitempty"`
	RAT       string   `json:"rat,omitempty"`
	PCI       *int     `json:"pci,omitempty"`
	FreqHz    float64  `json:"freq_hz,omitempty"`
	Operators []string `json:"operators,omitempty"`
}

func nameOf(c *coverage.Cell) *cellName {
	return &cellName{c.Input, c.RAT, c.Name().PCI, c.FreqHz, operatorLabels(c.PLMNs)}
}

func operatorLabels(plmns []string) (labels []string) {
	for _, plmn := range plmns {
		labels = append(labels, operator.Label(plmn))
	}
	return labels
}

type cellView struct {
	*cellName
	Followed bool          `json:"followed"`
	Share    float64       `json:"share"` // of the time that the receiver is on it
	Found    *event.Cell   `json:"found,omitempty"`
	SIB1     *event.SIB1   `json:"sib1,omitempty"`
	Access   *event.Access `json:"access,omitempty"`
	Signal   []reading     `json:"signal,omitempty"`
}

type findingView struct {
	At int64 `json:"at"`
	*event.Finding
	Operators []string `json:"operators,omitempty"`
}

// speaking reports whether a site in this state would tell us of a change.
func (s state) speaking() bool { return s == live || s == down || s == notStoring }

func (b *board) states(now time.Time) map[*site]state {
	states := make(map[*site]state, len(b.sites))
	for _, s := range b.sites {
		states[s] = b.state(s, now)
	}
	return states
}

// view details one site and one alert: the first listed, unless another is asked for.
func (b *board) view(alertID, siteName string, now time.Time) *view {
	v := &view{
		Hub: b.hub, Now: millis(now), Storage: b.own.storage,
		Alerts: []alertView{}, Sites: []siteView{}, Findings: slices.Clone(b.findings),
	}
	states := b.states(now)
	for s, state := range states {
		brief := siteView{s.name, state, millis(cmp.Or(b.heard(s), s.last)), s.position, s.storage, s.clock}
		v.Sites = append(v.Sites, brief)
		if s.name == siteName {
			v.Site = b.detail(s, brief)
		}
	}
	slices.SortFunc(v.Sites, func(x, y siteView) int { return cmp.Compare(x.Name, y.Name) })
	b.recount(states, now)
	for _, m := range slices.Backward(b.model.Messages()) {
		v.Alerts = append(v.Alerts, b.alertView(m, states))
	}
	slices.SortStableFunc(v.Alerts, compareAlerts)
	if len(v.Alerts) > 0 {
		chosen := &v.Alerts[max(slices.IndexFunc(v.Alerts, func(a alertView) bool { return strconv.Itoa(a.ID) == alertID }), 0)]
		m := chosen.message
		compared := b.compare(m, states, now)
		chosen.Missed = b.misses[m].cells
		v.Alert = &alertDetail{*chosen, compared, m.Usual(), console.Phones(m.Usual()), b.timelines(m, siteName)}
	}
	return v
}

func compareAlerts(x, y alertView) int {
	switch {
	case x.OnAir == y.OnAir:
		return cmp.Compare(y.At, x.At)
	case x.OnAir:
		return -1
	}
	return 1
}

func (b *board) onAir(m *coverage.Message, states map[*site]state) bool {
	return slices.ContainsFunc(m.Sightings, func(s *coverage.Sighting) bool { return s.Sending() && states[b.siteOf(s.Cell)].speaking() })
}

func (b *board) alertView(m *coverage.Message, states map[*site]state) alertView {
	w, first := m.Usual(), m.First()
	v := alertView{
		ID: m.ID, At: millis(coverage.Time(first.At.S)), OnAir: b.onAir(m, states), Title: console.Title(w), Category: w.Category,
		MessageID: w.MessageID, Whole: first.Whole(), Cells: m.Cells(), Missed: b.misses[m].cells, message: m,
	}
	if w.Text != nil {
		text := []rune(*w.Text)
		v.Excerpt = string(text[:min(len(text), excerptRunes)])
	}
	return v
}

// timelines returns those of the named site or, if it has none, that of the first cell anywhere.
func (b *board) timelines(m *coverage.Message, siteName string) []timeline {
	sightings := slices.DeleteFunc(slices.Clone(m.Sightings), func(s *coverage.Sighting) bool {
		return !s.Whole() || b.siteOf(s.Cell).name != siteName
	})
	if first := m.First(); len(sightings) == 0 && first.Whole() {
		sightings = []*coverage.Sighting{first}
	}
	lines := []timeline{}
	for _, s := range sightings[:min(len(sightings), maxTimelines)] {
		line := timeline{Site: b.siteOf(s.Cell).name, cellName: nameOf(s.Cell), SegmentT: s.SegmentT}
		if len(line.SegmentT) == 0 {
			line.SegmentT = []float64{s.T}
		}
		if s.AfterPagingS != nil {
			line.PagingT = new(s.T - *s.AfterPagingS)
		}
		lines = append(lines, line)
	}
	return lines
}

func (b *board) detail(s *site, brief siteView) *siteDetail {
	d := &siteDetail{siteView: brief}
	for _, in := range s.inputs {
		d.Inputs = append(d.Inputs, *in)
	}
	for _, c := range b.cellsOf(s) {
		d.Cells = append(d.Cells, cellView{
			nameOf(c), c.Followed() && brief.State.speaking(), coverage.Rounded(c.Share()), c.Found(), c.SIB1, c.Access, slices.Clone(s.signals[c]),
		})
	}
	return d
}
