package pilot

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/internal/input/stream"
)

const (
	// goodDB is an SNR at which a short visit reads every block. A cell within
	// nearDB of its operator's best will also do.
	goodDB, nearDB = 6, 3
	// maxNeeds is the most operators and channels that one plan covers.
	maxNeeds = 64
	// maxExact is the most partial plans compared. Past it the plan is good, but may not be the least.
	maxExact = 20_000
)

// A need is something that must be watched: an operator's network of one technology, or a channel that was named.
type need struct {
	plmn, rat string
	channel   Channel
}

// names reports whether a cell at freq is one that the channel means, for a radio of this rate.
func (c Channel) names(rat string, freq, rate float64) bool {
	if c.NR {
		return rat == event.NR && math.Abs(freq-c.Freq) < rate/2
	}
	return rat != event.NR && band.SameCarrier(freq, c.Freq)
}

func (c Channel) among(seen []Sighting, rate float64) []Sighting {
	return slices.DeleteFunc(slices.Clone(seen), func(s Sighting) bool { return !c.names(s.Cell.RAT, s.Freq, rate) })
}

// unseen stands in for the cell of a channel where none is found yet. It is as wide as the radio.
func (c Channel) unseen(rate float64) Sighting {
	half := fullReach*rate - band.Raster
	return Sighting{Cell: &event.Cell{Header: event.Header{PCI: new(-1)}}, Freq: c.Freq, span: span{c.Freq - half, c.Freq + half}}
}

// A demand is a need, and the cells of which any one would meet it.
type demand struct {
	need
	cells []Sighting
}

// demands returns what a radio is asked to watch of the cells found, as far as it can read them.
func (p *post) demands(found []Sighting) (all []demand) {
	found = slices.DeleteFunc(slices.Clone(found), func(s Sighting) bool { return !p.canRead(s) })
	for _, c := range p.settings.Channels {
		cells := c.among(found, p.reach.rates.widest())
		if len(cells) == 0 || p.reach.virtual {
			cells = []Sighting{c.unseen(p.reach.rates.widest())}
		}
		all = append(all, demand{need{channel: c}, cells})
	}
	for _, s := range found {
		for _, plmn := range s.SIB1.PLMNs {
			if len(p.settings.Channels) == 0 && stream.Wanted(p.plmns, []string{plmn}) {
				all = addDemand(all, demand{need{plmn: plmn, rat: s.Cell.RAT}, []Sighting{s}})
			}
		}
	}
	return all
}

func addDemand(all []demand, d demand) []demand {
	i := slices.IndexFunc(all, func(e demand) bool { return e.need == d.need })
	if i < 0 {
		return append(all, d)
	}
	all[i].cells = append(all[i].cells, d.cells...)
	return all
}

// good narrows an operator's cells to those worth watching: open to the public if any is, and strong.
func good(cells []Sighting) []Sighting {
	closed := func(s Sighting) bool {
		return s.SIB1 != nil && s.SIB1.Barred || s.Access != nil && !s.Access.PublicReceivesWarnings
	}
	if open := slices.DeleteFunc(slices.Clone(cells), closed); len(open) > 0 {
		cells = open
	}
	best := slices.MaxFunc(cells, func(a, b Sighting) int { return cmp.Compare(a.snrDB, b.snrDB) })
	return slices.DeleteFunc(slices.Clone(cells), func(s Sighting) bool { return s.snrDB < min(goodDB, best.snrDB-nearDB) })
}

// An option is a tuning that some radio could take, and the demands that it meets.
type option struct {
	tuning
	meets uint64
	held  bool // a radio has it already
}

func meets(cells []Sighting, demands []demand) (mask uint64) {
	for i, d := range demands {
		if slices.ContainsFunc(d.cells, func(s Sighting) bool { return slices.ContainsFunc(cells, s.sameCell) }) {
			mask |= 1 << i
		}
	}
	return mask
}

// A cover is some options, with what they are judged by.
type cover struct {
	options []option
	fresh   int
	signal  float64
}

// better prefers fewer tunings, then fewer changes, then stronger cells.
func (c cover) better(than cover) bool {
	return cmp.Or(cmp.Compare(len(c.options), len(than.options)), cmp.Compare(c.fresh, than.fresh), cmp.Compare(than.signal, c.signal)) < 0
}

// fewest returns the least options that meet all the demands of a mask that any can.
func fewest(options []option, mask uint64) []option {
	known := map[uint64]cover{0: {}}
	var solve func(mask uint64) cover
	solve = func(mask uint64) cover {
		if c, ok := known[mask]; ok {
			return c
		}
		// Some option must meet the first demand that is left.
		first, found := uint64(1)<<bits.TrailingZeros64(mask), false
		var best cover
		for _, o := range options {
			if o.meets&first == 0 || found && len(known) > maxExact {
				continue
			}
			rest := solve(mask &^ o.meets)
			c := cover{append(slices.Clip(rest.options), o), rest.fresh, rest.signal + o.signal()}
			if !o.held {
				c.fresh++
			}
			if !found || c.better(best) {
				best, found = c, true
			}
		}
		if !found {
			best = solve(mask &^ first)
		}
		known[mask] = best
		return best
	}
	return solve(mask).options
}
