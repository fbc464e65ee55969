package pilot

import (
	"cmp"
	"slices"
	"sync"
)

// A Team is the radios of one run. They pool the cells that they find, and share
// the tunings that cover them. The zero value is ready.
type Team struct {
	mu    sync.Mutex
	posts []*post
	found []find
	laps  []*lap
}

// A find is a cell whose SIB1 was read.
type find struct {
	Sighting
	// watcher is the radio whose tunings hold it, and heard that radio's T when it last gave a block.
	watcher *post
	heard   float64
}

// A post is one radio's place in a team.
type post struct {
	team     *Team
	settings Settings
	plmns    []string

	// The team's lock guards the rest.
	reach    reach
	down     bool
	assigned []tuning
}

func (t *Team) join(r reach, s Settings, plmns []string) *post {
	p := &post{team: t, settings: s, plmns: plmns, reach: r}
	p.change(func() { t.posts = append(t.posts, p) })
	return p
}

func (p *post) leave()            { p.setDown(true) }
func (p *post) setDown(down bool) { p.change(func() { p.down = down }) }
func (p *post) setReach(r reach)  { p.change(func() { p.reach = r }) }

func (p *post) change(do func()) {
	p.team.mu.Lock()
	defer p.team.mu.Unlock()
	do()
	p.team.replan()
}

// tunings returns the spots that the plan gives this radio, from low to high.
func (p *post) tunings() (spots []spot) {
	p.team.mu.Lock()
	defer p.team.mu.Unlock()
	for _, t := range p.assigned {
		spots = append(spots, t.spot)
	}
	slices.SortFunc(spots, func(a, b spot) int { return cmp.Compare(a.freq, b.freq) })
	return spots
}

// moves reports whether the plan may choose its tunings.
func (p *post) moves() bool { return !p.down && !p.settings.staysPut(p.reach) }

func (p *post) canRead(s Sighting) bool {
	centre := s.span.centre()
	_, fits := p.reach.rates.covering(s.span.from(centre))
	return fits && p.reach.tunes(centre) && inBands(s.Freq, p.settings.Bands)
}

// knows reports whether a cell has been found on the carrier of s.
func (p *post) knows(s Sighting) bool {
	p.team.mu.Lock()
	defer p.team.mu.Unlock()
	return slices.ContainsFunc(p.team.found, func(f find) bool { return f.sameCarrier(s) })
}

// report takes the cells from which this radio has just had blocks. It forgets
// those that its tunings hold and that have given none for goneAfter.
func (p *post) report(live []Sighting, now float64) {
	t := p.team
	t.mu.Lock()
	defer t.mu.Unlock()
	wasEmpty, changed := len(t.found) == 0, false
	for _, s := range live {
		i := slices.IndexFunc(t.found, func(f find) bool { return f.sameCell(s) })
		switch {
		case s.SIB1 == nil:
		case i < 0:
			t.found, changed = append(t.found, find{s, p, now}), true
		default:
			old := t.found[i]
			changed = changed || old.span != s.span || !slices.Equal(old.SIB1.PLMNs, s.SIB1.PLMNs) || old.SIB1.Barred != s.SIB1.Barred
			t.found[i] = find{s, p, now}
		}
	}
	count := len(t.found)
	t.forgetSilent(p, now)
	if gone := len(t.found) < count; gone || wasEmpty && changed {
		// What made this cell come or go may have brought others: an antenna, or the end of a tunnel.
		for _, l := range t.laps {
			l.restart()
		}
		changed = true
	}
	if changed {
		t.replan()
	}
}

func (t *Team) forgetSilent(p *post, now float64) {
	for i := range t.found {
		f := &t.found[i]
		switch held := slices.ContainsFunc(p.assigned, func(o tuning) bool { return slices.ContainsFunc(o.cells, f.sameCell) }); {
		case held && f.watcher != p:
			f.watcher, f.heard = p, now
		case !held && f.watcher == p && p.moves():
			f.watcher = nil
		}
	}
	t.found = slices.DeleteFunc(t.found, func(f find) bool { return f.watcher == p && now-f.heard > goneAfter })
}
