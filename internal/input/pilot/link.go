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

// adaptRates steps the rate down when the link does not carry it. It reports
// whether the rates have changed, and what the user should be told.
func (t *tuner) adaptRates(now float64) (changed bool, advice *event.Advice) {
	limits, rate := t.radio.Limits(), t.Info().Rate
	rates := t.rates
	switch tooFast := limits.LinkRate > 0 && limits.LinkRate < rate; {
	case tooFast:
		rates = usableRates(limits.Rates, t.settings.Rate)
		if len(rates) == 0 || rates.widest() >= min(rate, t.rates.widest()) {
			rates = t.rates
		}
		if !t.link.slow || rates.widest() != t.rates.widest() {
			t.link.slow, t.link.since = true, now
			advice = slowLinkAdvice(limits.LinkRate, rate, rates.widest())
		}
	case t.link.slow && now-t.link.since > linkRetryS:
		t.link.slow, rates = false, usableRates(t.limits.Rates, t.settings.Rate)
	}
	if changed = rates.widest() != t.rates.widest(); changed {
		t.rates = rates
	}
	return changed, advice
}

func slowLinkAdvice(carried, rate, next float64) *event.Advice {
	remedy := "Samples will go on being lost; a lower rate, another port or cable, or a less busy machine would help."
	if next < rate {
		remedy = fmt.Sprintf("The rate steps down to %s, at which wide cells cannot be read.", units.Rate(next))
	}
	return &event.Advice{Topic: "slow-link", Detail: fmt.Sprintf("The link to the radio carries only %.3g of %s. %s", carried/1e6, units.Rate(rate), remedy)}
}

// reviewLink is adaptRates for a watch, whose plan depends on them.
func (p *pilot) reviewLink() (changed bool) {
	changed, advice := p.adaptRates(p.stream.T())
	if advice != nil {
		p.stream.Report(advice)
	}
	if changed {
		p.post.setReach(p.reach())
	}
	return changed
}

// checkFilter says, once, that the radio's filter is narrower than was asked for.
func (p *pilot) checkFilter() {
	if took, asked := p.Info().Bandwidth, p.settings.Bandwidth; took > 0 && took < asked && !p.link.toldFilter {
		p.link.toldFilter = true
		p.stream.Report(&event.Advice{Topic: "filter", Detail: fmt.Sprintf("The radio's filter is %s wide, not the %s asked for.", units.Hz(took), units.Hz(asked))})
	}
}
