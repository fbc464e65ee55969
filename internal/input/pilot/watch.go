package pilot

import (
	"cmp"
	"fmt"
	"math"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/units"
)

// cellWait is the seconds after which a spot with no cell is worth a word.
const cellWait = 10

// soleSpot returns the radio's tuning, if the plan gives it just one and there is nothing left to search.
func (p *pilot) soleSpot() (spot, bool) {
	tunings := p.post.tunings()
	if len(tunings) != 1 || p.search != nil && p.searchIsPressing() {
		return spot{}, false
	}
	return tunings[0], true
}

// watchFixed watches the frequency that the user gave, at the lowest rate that covers its cells.
func (p *pilot) watchFixed() error {
	wide := spot{p.frequency(), p.rates.widest()}
	switch {
	case p.virtual():
		return p.watch(wide, func() bool { return false })
	case p.fixed == spot{}:
		seen, err := p.look(wide, glance)
		if err != nil {
			return err
		}
		p.fixed = p.fit(wide.freq, seen)
		p.fixed.rate = cmp.Or(p.fixed.rate, wide.rate)
	}
	p.fixed.rate = min(p.fixed.rate, wide.rate)
	return p.watch(p.fixed, func() bool {
		better := p.fit(p.fixed.freq, sightings(p.stream.Cells()))
		if better.freq == p.fixed.freq && better.rate <= p.fixed.rate {
			return false
		}
		p.fixed = better
		return true
	})
}

// fit returns the spot for the cells seen around a centre. Only an NR channel
// lets the centre move, since CORESET 0 may lie to one side of the SSB.
func (p *pilot) fit(centre float64, seen []Sighting) spot {
	here := p.rates.around(centre, seen)
	if channels := p.settings.Channels; len(channels) == 1 && channels[0].NR {
		if best := p.rates.best(channels[0].among(seen, p.rates.widest())); !here.holds(best.cells) {
			return best.spot
		}
	}
	return here.spot
}

// watch follows the cells at a spot without a break, until it is time to move.
func (p *pilot) watch(at spot, mustMove func() bool) error {
	if err := p.settle(at); err != nil {
		return err
	}
	began := p.stream.T()
	var control gainControl
	for next, told := began+reviewPeriod, false; ; {
		if err := p.stream.Step(p.tuner); err != nil {
			return err
		}
		p.announceUp()
		now := p.stream.T()
		if now < next {
			continue
		}
		next = now + reviewPeriod
		cells := sightings(p.stream.Cells())
		if p.review(cells) || mustMove() {
			return nil
		}
		if told = told || len(cells) > 0; !told && now-began >= cellWait {
			told = true
			p.stream.Report(&event.Advice{Topic: "no-cell", Detail: "No cell is heard yet. Check the frequency and the antenna; still listening."})
		}
		stats := p.stream.Stats()
		if step := control.step(now, level{stats.LevelDBFS, stats.Clipped}); p.shiftGain(step) {
			if err := p.changeGain(at); err != nil {
				return err
			}
		}
	}
}

// settle tunes to a spot, with the gain that suited it before or else one that is measured now.
func (p *pilot) settle(at spot) (err error) {
	gain, known := p.gains[at.freq]
	if known {
		p.gain = gain
	}
	if known || p.staysPut() {
		err = p.tune(at)
	} else {
		err = p.tuneLevelled(at)
	}
	if err != nil {
		return err
	}
	if err := p.stream.Idle(p.level); err != nil {
		return err
	}
	p.reportTuning()
	return nil
}

// changeGain costs only a gap in the same signal.
func (p *pilot) changeGain(at spot) error {
	counted, err := p.move(at)
	if err != nil {
		return err
	}
	p.gains[at.freq] = p.gain
	p.stream.Splice(counted)
	p.reportTuning()
	return nil
}

func (p *pilot) reportTuning() {
	info := p.Info()
	detail := units.Rate(info.Rate)
	if p.crystal != 0 {
		info.Freq = 1e3 * math.Round(info.Freq*(1+p.crystal)/1e3)
		detail += fmt.Sprintf(", crystal corrected by %.0f ppm", 1e6*p.crystal)
	}
	if info.Freq > 0 {
		detail = units.Hz(info.Freq) + ", " + detail
	}
	if p.limits.MaxGain > p.limits.MinGain {
		detail += fmt.Sprintf(", gain %g dB", p.gain)
	}
	p.stream.Report(&event.Radio{Header: event.Header{FreqHz: info.Freq}, State: "tuned", Detail: detail, Rate: info.Rate})
	p.checkFilter()
}
