package web

import (
	"cmp"
	"slices"
	"strconv"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/console"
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
	Position *event.Point   `json:"position,omitempty"`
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
	Cells     int    `json:"cells"`
}

type alertDetail struct {
	alertView
	coverage
	Warning   *event.Warning `json:"warning"`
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
	Name  string `json:"name"`
	State state  `json:"state"`
	Heard int64  `json:"heard"`
}

type siteDetail struct {
	siteView
	Inputs []input    `json:"inputs,omitempty"`
	Cells  []cellView `json:"cells,omitempty"`
}

type cellView struct {
	*cellName
	Followed bool          `json:"followed"`
	Found    *event.Cell   `json:"found,omitempty"`
	SIB1     *event.SIB1   `json:"sib1,omitempty"`
	Access   *event.Access `json:"access,omitempty"`
	Signal   []reading     `json:"signal,omitempty"`
}

type findingView struct {
	At int64 `json:"at"`
	*event.Finding
}

// speaking reports whether a site in this state would tell us of a change.
func (s state) speaking() bool { return s == live || s == down }

func (b *board) states(now time.Time) map[*site]state {
	states := make(map[*site]state, len(b.sites))
	for _, s := range b.sites {
		states[s] = b.state(s, now)
	}
	return states
}

// view details one site and one alert: the first listed, unless another is asked for.
func (b *board) view(alertID, siteName string, now time.Time) *view {
	v := &view{Hub: b.hub, Now: millis(now), Alerts: []alertView{}, Sites: []siteView{}, Findings: slices.Clone(b.findings)}
	states := b.states(now)
	for s, state := range states {
		brief := siteView{s.name, state, millis(cmp.Or(b.heard(s), s.last))}
		v.Sites = append(v.Sites, brief)
		if s.name == siteName {
			v.Site = s.detail(brief)
		}
	}
	slices.SortFunc(v.Sites, func(x, y siteView) int { return cmp.Compare(x.Name, y.Name) })
	byID := map[int]*alert{}
	for _, a := range slices.Backward(b.alerts.list) {
		byID[a.id] = a
		v.Alerts = append(v.Alerts, a.view(states))
	}
	slices.SortStableFunc(v.Alerts, compareAlerts)
	if len(v.Alerts) > 0 {
		chosen := v.Alerts[max(slices.IndexFunc(v.Alerts, func(a alertView) bool { return strconv.Itoa(a.ID) == alertID }), 0)]
		a := byID[chosen.ID]
		v.Alert = &alertDetail{chosen, b.coverage(a, states), a.usual().warning, a.timelines(siteName)}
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

func (a *alert) onAir(states map[*site]state) bool {
	for c, s := range a.byCell {
		if s.current() && states[c.site].speaking() {
			return true
		}
	}
	return false
}

func (a *alert) view(states map[*site]state) alertView {
	w := a.usual().warning
	v := alertView{
		ID: a.id, At: millis(a.first.at), OnAir: a.onAir(states),
		Title: console.Title(w), Category: w.Category, MessageID: w.MessageID, Cells: len(a.byCell),
	}
	if w.Text != nil {
		text := []rune(*w.Text)
		v.Excerpt = string(text[:min(len(text), excerptRunes)])
	}
	return v
}

// timelines returns those of the named site or, if it has none, that of the first cell anywhere.
func (a *alert) timelines(siteName string) []timeline {
	sightings := slices.DeleteFunc(slices.Clone(a.sightings), func(s *sighting) bool { return s.cell.site.name != siteName })
	if len(sightings) == 0 {
		sightings = []*sighting{a.first}
	}
	var lines []timeline
	for _, s := range sightings[:min(len(sightings), maxTimelines)] {
		line := timeline{Site: s.cell.site.name, cellName: s.cell.name(), SegmentT: s.segmentT}
		if len(line.SegmentT) == 0 {
			line.SegmentT = []float64{s.t}
		}
		if s.afterPagingS != nil {
			line.PagingT = new(s.t - *s.afterPagingS)
		}
		lines = append(lines, line)
	}
	return lines
}

func (s *site) detail(brief siteView) *siteDetail {
	d := &siteDetail{siteView: brief}
	for _, in := range s.inputs {
		d.Inputs = append(d.Inputs, *in)
	}
	for _, c := range s.cells {
		d.Cells = append(d.Cells, cellView{
			c.name(), c.followed() && brief.State.speaking(), c.found, c.sib1, c.access, slices.Clone(c.signal),
		})
	}
	return d
}
