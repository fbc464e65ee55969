package pilot

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/units"
)

// lookOn is the most seconds spent looking for a better place once a cell is found.
const lookOn = 15

// choose decides where to watch.
func (p *pilot) choose() (spot, error) {
	wide := spot{p.settings.Freq, p.rates.widest()}
	if p.virtual() {
		return wide, nil
	}
	if _, err := p.idle(); err != nil {
		return spot{}, err
	}
	if p.searches() {
		return p.search()
	}
	seen, err := p.look(wide, glance)
	if err != nil {
		return spot{}, err
	}
	c := p.rates.around(wide.freq, seen)
	p.claims.take(p, c.cells)
	return spot{wide.freq, cmp.Or(c.rate, wide.rate)}, nil
}

// search goes round the bands until it can read a cell.
func (p *pilot) search() (spot, error) {
	legs, err := p.route()
	for round := 0; err == nil; round++ {
		for _, l := range legs {
			if round == 0 {
				p.searching(0, "%s", l)
			}
			if at, err := p.searchLeg(l.centres, round == 0); err != nil || at != (spot{}) {
				return at, err
			}
		}
		if round == 0 {
			p.feed.Report(&event.Advice{Topic: "no-cell", Detail: "No readable LTE cell was found in any band searched. Check the antenna; still searching."})
		}
	}
	return spot{}, err
}

func (p *pilot) searching(freq float64, format string, args ...any) {
	p.feed.Report(&event.Radio{Header: event.Header{FreqHz: freq}, State: "searching", Detail: fmt.Sprintf(format, args...)})
}

// searchLeg returns the best spot among the windows of one leg, or zero. It
// tells of cells too wide for the radio only if asked, since they are found in every round.
func (p *pilot) searchLeg(centres []float64, tellAll bool) (spot, error) {
	var found []Sighting
	var since float64
	for i, centre := range centres {
		seen, err := p.look(spot{centre, p.rates.widest()}, glance)
		if err != nil {
			return spot{}, err
		}
		if len(found) == 0 {
			since = p.feed.T()
		}
		for _, s := range p.claims.free(p, seen) {
			if p.wanted(s) && !slices.ContainsFunc(found, s.sameCell) && p.tell(s, tellAll) {
				found = append(found, s)
			}
		}
		if i == len(centres)-1 || p.feed.T()-since > lookOn {
			if at, err := p.settle(found); err != nil || at != (spot{}) {
				return at, err
			}
			found = nil
		}
	}
	return spot{}, nil
}

// tell reports a cell that the search has found, and whether the radio is wide enough for it.
func (p *pilot) tell(s Sighting, evenIfTooWide bool) bool {
	_, fits := p.rates.covering(halfWidth(s.Cell.PRB))
	what := fmt.Sprintf("found PCI %d at %s, %s wide, SNR %s", *s.Cell.PCI, units.Hz(s.Freq), units.Hz(lte.ChannelHz(s.Cell.PRB)), units.DB(s.Cell.SNRdB))
	if fits {
		p.searching(s.Freq, "%s", what)
	} else if evenIfTooWide {
		p.searching(s.Freq, "%s: too wide to read at %s", what, units.Rate(p.rates.widest()))
	}
	return fits
}

// wanted reports whether a cell is in the bands asked for: a window may reach beyond them.
func (t *tuner) wanted(s Sighting) bool {
	b, _ := band.At(s.Freq, t.settings.Bands...)
	return len(t.settings.Bands) == 0 || slices.Contains(t.settings.Bands, b.Number)
}

// settle returns the spot where most of the cells found can be read, or zero.
// A MIB proves less than a SIB1, so it tries the best spot, forgets the cells
// that fail there, and goes on until the best spot has only proven cells.
func (p *pilot) settle(found []Sighting) (spot, error) {
	for {
		found = p.claims.free(p, found)
		best := p.rates.best(found)
		if len(best.cells) == 0 {
			return spot{}, nil
		}
		if !slices.ContainsFunc(best.cells, unread) {
			// The gain must suit this spot, not the last one looked at.
			if err := p.tuneLevelled(best.spot); err != nil || p.claims.take(p, best.cells) {
				return best.spot, err
			}
			continue
		}
		seen, err := p.look(best.spot, trial)
		if err != nil {
			return spot{}, err
		}
		seen = slices.DeleteFunc(seen, func(s Sighting) bool { return unread(s) || !p.wanted(s) })
		found = slices.DeleteFunc(found, func(s Sighting) bool {
			return unread(s) && slices.ContainsFunc(best.cells, s.sameCell) || slices.ContainsFunc(seen, s.sameCell)
		})
		found = append(found, seen...)
	}
}

func unread(s Sighting) bool { return s.SIB1 == nil }

// Claims records which radio watches which carriers. The zero value is ready.
type Claims struct {
	mu   sync.Mutex
	held map[*pilot][]Sighting
}

// free returns the cells on carriers that no other radio watches.
func (c *Claims) free(p *pilot, cells []Sighting) []Sighting {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(cells), c.heldFrom(p))
}

// take claims the cells' carriers, unless another radio has any of them.
func (c *Claims) take(p *pilot, cells []Sighting) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if slices.ContainsFunc(cells, c.heldFrom(p)) {
		return false
	}
	if c.held == nil {
		c.held = map[*pilot][]Sighting{}
	}
	c.held[p] = cells
	return true
}

func (c *Claims) drop(p *pilot) { c.take(p, nil) }

func (c *Claims) heldFrom(p *pilot) func(Sighting) bool {
	return func(s Sighting) bool {
		for holder, cells := range c.held {
			if holder != p && slices.ContainsFunc(cells, func(h Sighting) bool { return sameCarrier(h.Freq, s.Freq) }) {
				return true
			}
		}
		return false
	}
}
