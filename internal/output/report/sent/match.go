package sent

import (
	"cmp"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/report/atlas"
)

const (
	// A warning may be an alert's from this long before it was sent, since a clock may be wrong,
	earliest = 5 * time.Minute
	// until it expires or, if later, for this long: with the same words, with like ones, and with none.
	sameFor, alikeFor, wordlessFor = 24 * time.Hour, time.Hour, 5 * time.Minute
	// earlyWeight makes an alert sent after a warning a worse match than one sent as long before it.
	earlyWeight = 100
	// Alerts with one text and area that are sent within copiesWithin are copies, as for several networks.
	copiesWithin = 10 * time.Second
	// SameEdgeM allows for the broadcast's rounding: 10 m in a coordinate, and 16 m in a radius (ATIS-0700041 5.2.3).
	SameEdgeM = 50
)

// A Match is a warning measured against an alert.
type Match struct {
	Alert *Alert
	// Text is the alert's text that is nearest to the warning's, and Areas those that go with it.
	Text  Text
	Areas []event.Area
	// TextMatches and AreaMatches are nil where there is nothing to compare.
	TextMatches, AreaMatches *bool
	// Area is set if both have polygons or circles.
	Area *atlas.Difference

	likeness float64
}

// Find returns the alert from which a warning was made, or nil. heard is zero if its input had no clock.
func (s *Set) Find(w *event.Warning, heard time.Time) *Alert {
	var best []Match // all that are as alike as any
	words := wordsOf(w)
	for _, a := range s.Alerts {
		if !heard.IsZero() && heard.Before(a.Sent.Add(-earliest)) {
			break
		}
		if !a.lasts(heard, sameFor) {
			continue
		}
		switch m := a.nearest(w, words); {
		case !m.credible(w, heard):
		case len(best) == 0 || m.likeness > best[0].likeness:
			best = []Match{m}
		case m.likeness == best[0].likeness:
			best = append(best, m)
		}
	}
	if len(best) == 0 {
		return nil
	}
	// One text may be sent again, and to several areas. The area decides among the nearest in time.
	const tried = 8
	slices.SortStableFunc(best, func(a, b Match) int { return cmp.Compare(a.Alert.apart(heard), b.Alert.apart(heard)) })
	for _, m := range best[:min(len(best), tried)] {
		if len(best) == 1 || len(w.Areas) == 0 {
			break
		}
		if m.compareAreas(w); m.AreaMatches != nil && *m.AreaMatches && m.Alert.apart(heard) <= best[0].Alert.apart(heard)+wordlessFor.Seconds() {
			return m.Alert
		}
	}
	return best[0].Alert
}

func wordsOf(w *event.Warning) bag {
	if w.Text == nil {
		return nil
	}
	return bagOf(cut(*w.Text))
}

// lasts reports whether a time is before the alert expires, or within a while of its sending.
func (a *Alert) lasts(heard time.Time, while time.Duration) bool {
	return heard.Before(a.Sent.Add(while)) || slices.ContainsFunc(a.Infos, func(info *Info) bool { return heard.Before(info.Expires) })
}

// apart ranks alerts by when they were sent. One that need not have been broadcast comes last.
func (a *Alert) apart(heard time.Time) (seconds float64) {
	if !heard.IsZero() {
		seconds = heard.Sub(a.Sent).Seconds()
	}
	if seconds = max(seconds, -earlyWeight*seconds); a.Excuse != "" {
		seconds += sameFor.Seconds()
	}
	return seconds
}

func (m *Match) credible(w *event.Warning, heard time.Time) bool {
	if w.Text != nil {
		return m.likeness >= 1 || m.likeness > 0 && m.Alert.lasts(heard, alikeFor)
	}
	// A primary notification has only its type.
	if w.ETWS == nil || heard.IsZero() || heard.After(m.Alert.Sent.Add(wordlessFor)) {
		return false
	}
	hazard, _, _ := strings.Cut(w.ETWS.Type, "-")
	return hazard != "" && slices.ContainsFunc(m.Alert.Infos, func(info *Info) bool { return strings.Contains(strings.ToLower(info.Event), hazard) })
}

// nearest picks the alert's text that is most like a warning's. The very same text has a likeness of 2.
func (a *Alert) nearest(w *event.Warning, words bag) Match {
	m := Match{Alert: a, Text: a.Likeliest()}
	for _, info := range a.Infos {
		if m.Areas == nil {
			m.Areas = info.Areas
		}
		for _, t := range info.Texts {
			likeness := t.words.likeness(words)
			if w.Text != nil && (likeness > 0 || len(words) == 0) && SameText(t.Text, *w.Text) {
				likeness = 2
			}
			if likeness > m.likeness {
				if m.Text, m.likeness = t, likeness; len(info.Areas) > 0 {
					m.Areas = info.Areas
				}
			}
		}
	}
	return m
}

// Compare measures a warning against the alert.
func (a *Alert) Compare(w *event.Warning) *Match {
	m := a.nearest(w, wordsOf(w))
	if w.Text != nil && m.Text.Text != "" {
		m.TextMatches = new(SameText(m.Text.Text, *w.Text))
	}
	if w.ETWS == nil { // ETWS cannot carry an area
		m.compareAreas(w)
	}
	return &m
}

func (m *Match) compareAreas(w *event.Warning) {
	intended, broadcast := atlas.RegionOf(m.Areas), atlas.RegionOf(w.Areas)
	switch {
	case intended == nil: // it may name its area by a code
	case broadcast == nil:
		m.AreaMatches = new(false)
	default:
		m.Area = new(atlas.Compare(intended, broadcast))
		m.AreaMatches = new(max(m.Area.ShortM, m.Area.BeyondM) <= SameEdgeM)
	}
}

// Copies returns the alert and its copies under other identifiers, which one broadcast serves.
func (s *Set) Copies(a *Alert) (copies []*Alert) {
	from, _ := slices.BinarySearchFunc(s.Alerts, a.Sent.Add(-copiesWithin), func(other *Alert, t time.Time) int { return other.Sent.Compare(t) })
	sameContent := func(x, y *Info) bool {
		return reflect.DeepEqual(x.Texts, y.Texts) && reflect.DeepEqual(x.Areas, y.Areas)
	}
	for _, other := range s.Alerts[from:] {
		if other.Sent.Sub(a.Sent) > copiesWithin {
			break
		}
		if slices.EqualFunc(a.Infos, other.Infos, sameContent) {
			copies = append(copies, other)
		}
	}
	return copies
}
