package web

import (
	"cmp"
	"maps"
	"slices"
)

// maxWordings bounds the texts that the page shows for one alert.
const maxWordings = 8

// An outcome is what a cell, or a whole site, did about an alert.
type outcome string

const (
	carried  outcome = "carried"
	differed outcome = "differed" // carried it, with another text than most
	missed   outcome = "missed"   // was followed meanwhile, and did not carry it
	partly   outcome = "partly"   // a site where some cells carried it and some did not
	// Of these two nothing is known, so they accuse no network.
	unheard outcome = "silent" // the sensor is silent
	absent  outcome = "absent" // the sensor followed no cell at the time
)

// coverage compares the sites, operators and cells that did and did not carry an alert.
type coverage struct {
	Wordings  []wordingView      `json:"wordings"` // the usual one first
	Rows      []row              `json:"rows"`     // what went wrong first, then by delay
	Operators []*operator        `json:"operators"`
	Sites     map[string]outcome `json:"sites"`
}

type wordingView struct {
	Text  *string `json:"text,omitempty"`
	Cells int     `json:"cells"`
}

// A row is one cell's part in an alert, or a site's where it had no cell.
type row struct {
	Site    string  `json:"site"`
	Outcome outcome `json:"outcome"`
	*cellName
	*carriage
}

type cellName struct {
	PCI    *int     `json:"pci,omitempty"`
	FreqHz float64  `json:"freq_hz,omitempty"`
	PLMNs  []string `json:"plmns,omitempty"`
}

type carriage struct {
	DelayS  float64 `json:"delay_s"` // after the first cell anywhere
	Serial  int     `json:"serial"`
	Wording int     `json:"wording"`
	Inside  *bool   `json:"inside,omitempty"`
	Count   int     `json:"count,omitempty"`
	PeriodS float64 `json:"period_s,omitempty"`
}

// An operator sums up the cells of one PLMN. A shared cell counts for each of its PLMNs.
type operator struct {
	PLMN     string  `json:"plmn"`
	Carried  int     `json:"carried"`
	Differed int     `json:"differed"` // of those that carried it
	Missed   int     `json:"missed"`
	FirstS   float64 `json:"first_s"`
	LastS    float64 `json:"last_s"`
}

func (c *cell) name() *cellName { return &cellName{c.place.PCI, c.place.FreqHz, c.plmns()} }

func (b *board) coverage(a *alert, states map[*site]state) coverage {
	wordings := slices.SortedFunc(maps.Values(a.wordings), func(x, y *wording) int {
		return cmp.Or(cmp.Compare(y.cells, x.cells), cmp.Compare(x.order, y.order))
	})
	var cov coverage
	rank := map[*wording]int{}
	for i, w := range wordings {
		if rank[w] = i; i < maxWordings {
			cov.Wordings = append(cov.Wordings, wordingView{w.warning.Text, w.cells})
		}
	}
	for _, s := range a.sightings {
		cov.Rows = append(cov.Rows, s.row(a.first, rank[s.wording]))
	}
	cov.Rows = append(cov.Rows, b.misses(a, states)...)
	cov.Sites = siteOutcomes(cov.Rows)
	for s, state := range states {
		if cov.Sites[s.name] == "" {
			cov.Sites[s.name] = absent
			if state == silent {
				cov.Sites[s.name] = unheard
			}
			cov.Rows = append(cov.Rows, row{Site: s.name, Outcome: cov.Sites[s.name]})
		}
	}
	slices.SortStableFunc(cov.Rows, compareRows)
	cov.Operators = operators(cov.Rows)
	return cov
}

func (s *sighting) row(first *sighting, wording int) row {
	r := row{s.cell.site.name, carried, s.cell.name(), &carriage{
		DelayS: s.after(first), Serial: s.serial, Wording: wording, Inside: s.inside,
	}}
	if wording > 0 {
		r.Outcome = differed
	}
	if s.end != nil {
		r.Count, r.PeriodS = s.end.Count, s.end.PeriodS
	}
	return r
}

// misses lists the cells that were followed while a was on the air and did not carry it.
func (b *board) misses(a *alert, states map[*site]state) (rows []row) {
	last := a.last()
	for _, s := range b.sites {
		for _, c := range s.cells {
			// Without a SIB1 the cell could not be read at all, as when it is wider than the radio.
			if a.byCell[c] == nil && c.sib1 != nil && c.watched(a.first.at, last, states[s].speaking()) {
				rows = append(rows, row{Site: s.name, Outcome: missed, cellName: c.name()})
			}
		}
	}
	return rows
}

func siteOutcomes(rows []row) map[string]outcome {
	sites := map[string]outcome{}
	for _, r := range rows {
		switch before := sites[r.Site]; {
		case before == "" || before == r.Outcome:
			sites[r.Site] = r.Outcome
		case before == differed || r.Outcome == differed:
			sites[r.Site] = differed
		default:
			sites[r.Site] = partly
		}
	}
	return sites
}

var rowOrder = []outcome{differed, missed, unheard, carried, absent}

func compareRows(a, b row) int {
	if a.Outcome != b.Outcome {
		return slices.Index(rowOrder, a.Outcome) - slices.Index(rowOrder, b.Outcome)
	}
	if a.carriage != nil && a.DelayS != b.DelayS {
		return cmp.Compare(a.DelayS, b.DelayS)
	}
	return cmp.Compare(a.Site, b.Site)
}

func operators(rows []row) []*operator {
	byPLMN := map[string]*operator{}
	for _, r := range rows {
		if r.cellName == nil {
			continue
		}
		for _, plmn := range r.PLMNs {
			if byPLMN[plmn] == nil {
				byPLMN[plmn] = &operator{PLMN: plmn}
			}
			byPLMN[plmn].add(r)
		}
	}
	list := slices.AppendSeq([]*operator{}, maps.Values(byPLMN))
	slices.SortFunc(list, func(a, b *operator) int { return cmp.Compare(a.PLMN, b.PLMN) })
	return list
}

func (o *operator) add(r row) {
	if r.Outcome == missed {
		o.Missed++
		return
	}
	if o.Carried++; o.Carried == 1 {
		o.FirstS, o.LastS = r.DelayS, r.DelayS
	}
	o.FirstS, o.LastS = min(o.FirstS, r.DelayS), max(o.LastS, r.DelayS)
	if r.Outcome == differed {
		o.Differed++
	}
}
