package pilot

import (
	"slices"
)

// replan chooses the fewest tunings that meet every demand, and shares them among the radios.
func (t *Team) replan() {
	var found, fixed []Sighting
	for _, f := range t.found {
		if found = append(found, f.Sighting); f.watcher != nil && !f.watcher.down && !f.watcher.moves() {
			fixed = append(fixed, f.Sighting)
		}
	}
	var movers []*post
	var demands []demand
	for _, p := range t.posts {
		if !p.moves() {
			p.assigned = nil
			continue
		}
		movers = append(movers, p)
		for _, d := range p.demands(found) {
			demands = addDemand(demands, d)
		}
	}
	demands = demands[:min(len(demands), maxNeeds)]
	for i := range demands {
		demands[i].cells = good(demands[i].cells)
	}

	offers := map[*post][]option{}
	var all []option
	for _, p := range movers {
		offers[p] = p.options(found, demands)
		all = append(all, offers[p]...)
	}
	unmet := (uint64(1)<<len(demands) - 1) &^ meets(fixed, demands)
	before := deal(fewest(all, unmet), movers, offers)
	for _, p := range movers {
		if len(p.assigned) == 0 {
			p.takeSpare(before[p], t.unwatched(p, fixed))
		}
	}
}

// options returns the tunings that a radio has, and those that it could take.
func (p *post) options(found []Sighting, demands []demand) (options []option) {
	var cells []Sighting
	for _, d := range p.demands(found) {
		for _, s := range d.cells {
			if !slices.ContainsFunc(cells, s.sameCell) {
				cells = append(cells, s)
			}
		}
	}
	for _, held := range p.assigned {
		if t := p.reach.rates.around(held.freq, cells); len(t.cells) > 0 {
			options = append(options, option{t, meets(t.cells, demands), true})
		}
	}
	for _, t := range p.reach.rates.choices(cells) {
		options = append(options, option{t, meets(t.cells, demands), false})
	}
	return options
}

// deal gives each chosen tuning to a radio that can take it: evenly, and to the one
// that has it already where that is as even. It returns what each had before.
func deal(chosen []option, radios []*post, offers map[*post][]option) (before map[*post][]tuning) {
	before = map[*post][]tuning{}
	for _, p := range radios {
		before[p], p.assigned = p.assigned, nil
	}
	share := (len(chosen) + len(radios) - 1) / max(len(radios), 1)
	offerOf := func(p *post, c option, held bool) (tuning, bool) {
		i := slices.IndexFunc(offers[p], func(o option) bool { return o.freq == c.freq && o.meets&c.meets == c.meets && (o.held || !held) })
		if i < 0 {
			return tuning{}, false
		}
		return offers[p][i].tuning, true
	}
	var rest []option
	for _, c := range chosen {
		i := slices.IndexFunc(radios, func(p *post) bool { _, ok := offerOf(p, c, true); return ok && len(p.assigned) < share })
		if i < 0 {
			rest = append(rest, c)
			continue
		}
		t, _ := offerOf(radios[i], c, true)
		radios[i].assigned = append(radios[i].assigned, t)
	}
	for _, c := range rest {
		var least *post
		for _, p := range radios {
			if _, ok := offerOf(p, c, false); ok && (least == nil || len(p.assigned) < len(least.assigned)) {
				least = p
			}
		}
		t, _ := offerOf(least, c, false)
		least.assigned = append(least.assigned, t)
	}
	// A radio with nothing to do relieves one that has several.
	for _, idle := range radios {
		for _, busy := range radios {
			for i := 0; i < len(busy.assigned) && len(busy.assigned) > len(idle.assigned)+1; i++ {
				c := chosen[slices.IndexFunc(chosen, func(o option) bool { return o.freq == busy.assigned[i].freq })]
				if t, ok := offerOf(idle, c, false); ok {
					idle.assigned, busy.assigned, i = append(idle.assigned, t), slices.Delete(busy.assigned, i, i+1), i-1
				}
			}
		}
	}
	return before
}

// unwatched returns the cells that a radio could watch, on carriers that no other does.
func (t *Team) unwatched(p *post, fixed []Sighting) (free []Sighting) {
	watched := slices.Clone(fixed)
	for _, other := range t.posts {
		for _, o := range other.assigned {
			watched = append(watched, o.cells...)
		}
	}
	var found []Sighting
	for _, f := range t.found {
		found = append(found, f.Sighting)
	}
	for _, d := range p.demands(found) {
		for _, s := range d.cells {
			if !slices.ContainsFunc(watched, s.sameCarrier) && !slices.ContainsFunc(free, s.sameCell) {
				free = append(free, s)
			}
		}
	}
	return free
}

// takeSpare gives a radio that the plan does not need a further carrier: the one that it had, or the best.
func (p *post) takeSpare(before []tuning, free []Sighting) {
	t := p.reach.rates.best(free)
	if len(before) == 1 {
		if kept := p.reach.rates.around(before[0].freq, free); len(kept.cells) > 0 {
			t = kept
		}
	}
	if len(t.cells) > 0 {
		p.assigned = []tuning{t}
	}
}
