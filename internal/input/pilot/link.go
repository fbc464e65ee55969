package pilot

import (
	"fmt"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/units"
)

// linkRetryS is how long the rate stays down before the full one is tried again: a busy host looks like a slow link.
const linkRetryS = 600

// link is what is known of the way from the radio to the host.
type link struct {
	slow       bool
	since      float64 // T
	toldFilter bool
}

// reviewLink steps the rate down when the link does not carry it, and reports whether the rates have changed.
func (p *pilot) reviewLink() (changed bool) {
	limits, rate, now := p.radio.Limits(), p.Info().Rate, p.stream.T()
	rates := p.rates
	switch tooFast := limits.LinkRate > 0 && limits.LinkRate < rate; {
	case tooFast:
		rates = usableRates(limits.Rates, p.settings.Rate)
		if len(rates) == 0 || rates.widest() >= min(rate, p.rates.widest()) {
			rates = p.rates
		}
		if !p.link.slow || rates.widest() != p.rates.widest() {
			p.link.slow, p.link.since = true, now
			p.adviseLink(limits.LinkRate, rate, rates.widest())
		}
	case p.link.slow && now-p.link.since > linkRetryS:
		p.link.slow, rates = false, usableRates(p.limits.Rates, p.settings.Rate)
	}
	if changed = rates.widest() != p.rates.widest(); changed {
		p.rates = rates
		p.post.setReach(p.reach())
	}
	return changed
}

func (p *pilot) adviseLink(carried, rate, next float64) {
	remedy := "Samples will go on being lost; a lower rate, another port or cable, or a less busy machine would help."
	if next < rate {
		remedy = fmt.Sprintf("The rate steps down to %s, at which wide cells cannot be read.", units.Rate(next))
	}
	p.stream.Report(&event.Advice{Topic: "slow-link", Detail: fmt.Sprintf("The link to the radio carries only %.3g of %s. %s", carried/1e6, units.Rate(rate), remedy)})
}

// checkFilter says, once, that the radio's filter is narrower than was asked for.
func (p *pilot) checkFilter() {
	if took, asked := p.Info().Bandwidth, p.settings.Bandwidth; took > 0 && took < asked && !p.link.toldFilter {
		p.link.toldFilter = true
		p.stream.Report(&event.Advice{Topic: "filter", Detail: fmt.Sprintf("The radio's filter is %s wide, not the %s asked for.", units.Hz(took), units.Hz(asked))})
	}
}
