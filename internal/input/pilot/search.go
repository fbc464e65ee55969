package pilot

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/internal/input/stream"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/units"
)

const (
	// trialS is enough for a weak LTE cell's SIB1 to add up, and for an NR cell's, which may come only every 160 ms.
	trialS = 0.25
	// maxSurveys is how many captures may wait for their results.
	maxSurveys = 2
	// retryS is how long a carrier is left alone when its trials gave nothing. It has trialTries,
	// since a fade or lost samples can spoil one, and a radio that then stays put searches no more.
	retryS, trialTries = 300, 2
)

// A search looks for carriers while a patrol goes on. The radio only captures
// each window; another goroutine decodes it.
type search struct {
	lap  *lap
	rate float64 // that the lap is for
	// trials are the carriers to centre on next. A window shows only a MIB of a cell
	// at its edge, and may show an alias of one beyond it.
	trials  []Sighting
	tried   []tried
	named   []float64     // that a SIB5 has named
	surveys []chan result // oldest first

	lastT float64 // when the latest capture ended
	// lastPressing says that the search was pressing when it was taken.
	lastPressing bool
	toldNoCell   bool
}

type tried struct {
	Sighting
	t     float64
	tries int
}

type result struct {
	trial    *Sighting // nil for a window
	centre   float64
	seen     []Sighting
	warnings []*event.Warning
}

func (p *pilot) lap() *lap {
	if s := p.search; s.rate != p.rates.widest() {
		s.tried = nil // a trial may have failed only for the samples that a slow link lost
		r, _ := newRoute(p.reach(), p.settings.Bands)
		if s.rate = p.rates.widest(); len(r.windows) > 0 { // else the link is too slow for these bands, for now
			s.lap = p.post.lapOf(r)
		}
	}
	return p.search.lap
}

// searchIsPressing reports whether there may be operators that have not been found yet.
func (p *pilot) searchIsPressing() bool {
	return len(p.search.trials) > 0 || p.post.owes(p.lap()) || len(p.search.surveys) > 0 && p.search.lastPressing
}

// nextCaptureS returns the length of the next capture.
func (s *search) nextCaptureS() float64 {
	if len(s.trials) > 0 {
		return trialS
	}
	return glance.least
}

// explore captures the next trial or window, and has it decoded.
func (p *pilot) explore(capture func(centre, seconds float64) (*stream.Capture, error)) error {
	s := p.search
	var r result
	var centre float64
	length := s.nextCaptureS()
	s.lastPressing = len(s.trials) > 0 || p.post.owes(p.lap())
	if len(s.trials) > 0 {
		r.trial, s.trials = &s.trials[0], s.trials[1:]
		centre = r.trial.span.centre()
	} else {
		centre = p.nextCentre()
	}
	c, err := capture(centre, length)
	if err != nil {
		return err
	}
	r.centre = c.Info.Freq
	done := make(chan result, 1)
	s.surveys, s.lastT = append(s.surveys, done), p.stream.T()
	go func() {
		r.seen, r.warnings = survey(c, p.surveying)
		done <- r
	}()
	// A radio that is not live waits for us, and so gives the same events on any machine.
	p.collect(!c.Info.Live)
	return nil
}

func (p *pilot) nextCentre() float64 {
	w, round, nothing := p.post.nextWindow(p.lap())
	switch {
	case round == 0 && w.opens != "":
		p.searching(0, "%s", w.opens)
	case round > 0 && nothing && !p.search.toldNoCell && len(p.search.surveys) <= 1:
		p.search.toldNoCell = true
		p.stream.Report(&event.Advice{Topic: "no-cell", Detail: "No readable cell was found in any band searched. Check the antenna; still searching."})
	}
	return w.centre
}

// collect takes in the results that are ready, after waiting for one if asked to.
func (p *pilot) collect(wait bool) {
	for s := p.search; len(s.surveys) > 0 && (wait || len(s.surveys[0]) > 0); wait = false {
		r := <-s.surveys[0]
		s.surveys = s.surveys[1:]
		for _, w := range r.warnings {
			p.overheard.hold(w)
		}
		p.learnCrystal(r.centre, r.seen)
		if r.trial != nil {
			p.judge(*r.trial, r.seen)
			continue
		}
		for _, seen := range r.seen {
			p.try(seen)
		}
	}
}

// finishSearch waits for the captures in hand, since they may hold a warning.
func (p *pilot) finishSearch() {
	for p.search != nil && len(p.search.surveys) > 0 {
		p.collect(true)
	}
}

// try queues a trial of a carrier, unless it is known or was tried lately.
func (p *pilot) try(c Sighting) {
	s, now := p.search, p.stream.T()
	s.tried = slices.DeleteFunc(s.tried, func(t tried) bool { return now-t.t > retryS })
	centre := c.span.centre()
	if !inBands(c.Freq, p.settings.Bands) || !p.reach().tunes(centre) || p.post.knows(c) ||
		slices.ContainsFunc(s.tried, func(t tried) bool { return t.sameCarrier(c) }) {
		return
	}
	s.tried = remember(s.tried, tried{c, now, 1})
	if _, fits := p.rates.covering(c.span.from(centre)); fits {
		s.trials = append(s.trials, c)
	} else {
		p.searching(c.Freq, "%s: too wide to read at %s", describeFind(c), units.Rate(p.rates.widest()))
	}
}

// followUp queues a trial, once, of each carrier that a cell names in SIB5.
func (p *pilot) followUp(cell Sighting) {
	for _, freq := range cell.named {
		if p.search != nil && p.surveying.RAT != event.NR && !slices.Contains(p.search.named, freq) {
			p.search.named = remember(p.search.named, freq)
			p.try(Sighting{Cell: new(event.Cell), Freq: freq, span: span{freq - band.Raster, freq + band.Raster}})
		}
	}
}

// judge adds the cells of a trial's carrier to those found, if their SIB1 was read.
func (p *pilot) judge(trial Sighting, seen []Sighting) {
	seen = slices.DeleteFunc(seen, func(s Sighting) bool { return s.SIB1 == nil || !s.sameCarrier(trial) })
	for _, s := range seen {
		p.searching(s.Freq, "%s, network %s", describeFind(s), strings.Join(s.SIB1.PLMNs, " and "))
		p.followUp(s)
	}
	p.post.report(seen, p.stream.T())
	p.search.noteTrial(trial, len(seen) > 0)
}

// noteTrial repeats a trial that failed. A carrier that was read may be tried again as soon as it is forgotten.
func (s *search) noteTrial(trial Sighting, read bool) {
	switch i := slices.IndexFunc(s.tried, func(t tried) bool { return t.sameCarrier(trial) }); {
	case i < 0:
	case read:
		s.tried = slices.Delete(s.tried, i, i+1)
	case s.tried[i].tries < trialTries && !trial.Cell.NoSIB1:
		s.tried[i].tries++
		s.trials = append(s.trials, trial)
	}
}

func describeFind(s Sighting) string {
	what := fmt.Sprintf("PCI %d at %s, %s wide", *s.Cell.PCI, units.Hz(s.Freq), units.Hz(lte.ChannelHz(s.Cell.PRB)))
	if s.Cell.RAT == event.NR {
		what = fmt.Sprintf("NR PCI %d at %s", *s.Cell.PCI, units.Hz(s.Freq))
	}
	return fmt.Sprintf("found %s, SNR %s", what, units.DB(s.snrDB))
}

func (p *pilot) searching(freq float64, format string, args ...any) {
	p.stream.Report(&event.Radio{Header: event.Header{FreqHz: freq}, State: "searching", Detail: fmt.Sprintf(format, args...)})
}
