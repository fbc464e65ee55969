package pilot

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/band"
)

// searchReach is how far from the centre a cell's MIB can still be read, as a share of the sample rate.
const searchReach = 0.45

// How far the signals that a search needs reach from a cell's frequency, in Hz.
const (
	lteSyncReach = 547.5e3 // six blocks, and the DC subcarrier
	// An SSB has 240 subcarriers. The TDD bands from nrWideFrom up space them 30 kHz, and others nearly always 15 (TS 38.104 5.4.3.3).
	nrSyncReach, nrWideSyncReach = 1.8e6, 3.6e6
	nrWideFrom                   = 2300e6
)

// A window is a centre from which the search looks.
type window struct {
	centre float64
	// opens names the bands of the group that this window is the first of.
	opens string
}

// A route is where to look, in order. No frequency is covered twice.
type route struct {
	windows []window
	common  int // the windows of the bands in common use, which come first
}

// newRoute covers the bands named, or else all that the radio reaches.
func newRoute(r reach, named []band.ID) (route, error) {
	groups := [][]band.ID{named}
	if len(named) == 0 {
		groups = band.Groups()
	}
	var rt route
	for i, group := range groups {
		first := len(rt.windows)
		var searched []band.ID
		stretches := map[float64][]span{} // by sync reach
		for _, id := range group {
			s, sync, err := r.stretch(id)
			if err != nil && len(named) > 0 {
				return rt, err
			} else if err == nil {
				searched, stretches[sync] = append(searched, id), append(stretches[sync], s)
			}
		}
		// The closest windows go first, since they serve the others too.
		for _, sync := range []float64{nrWideSyncReach, nrSyncReach, lteSyncReach} {
			for _, s := range merge(stretches[sync]) {
				rt.cover(s, windowReach(r.rates.widest(), sync))
			}
		}
		if first < len(rt.windows) {
			rt.windows[first].opens = describeBands(searched)
		}
		if i == 0 || i < len(groups)-1 || rt.common == 0 {
			rt.common = len(rt.windows)
		}
	}
	if len(rt.windows) == 0 {
		return rt, fmt.Errorf("no band is within %s", r.describe())
	}
	return rt, nil
}

// stretch returns the part of a band that the radio can search, and the reach of its cells' synchronisation signals.
func (r reach) stretch(id band.ID) (s span, sync float64, err error) {
	b, err := id.Range()
	if err != nil {
		return s, 0, err
	}
	s, sync = span{max(b.Low, r.low), min(b.High, r.high)}, lteSyncReach
	if id.NR {
		sync = nrSyncReach
		if b.Low >= nrWideFrom {
			sync = nrWideSyncReach
		}
	}
	switch {
	case s.low >= s.high:
		err = fmt.Errorf("band %v is outside %s", id, r.describe())
	case r.rat != "" && id.NR != (r.rat == event.NR):
		err = fmt.Errorf("band %v is not of the technology asked for", id)
	case windowReach(r.rates.widest(), sync) < band.Raster:
		err = fmt.Errorf("the radio is too narrow for the cells of band %v", id)
	}
	return s, sync, err
}

// windowReach returns how far from a window's centre a cell can be found.
func windowReach(rate, sync float64) float64 {
	return band.Raster * math.Floor((searchReach*rate-sync)/band.Raster)
}

// cover adds windows until every carrier in s lies within reach of one.
func (rt *route) cover(s span, reach float64) {
	const edge = 0.7e6 // half the narrowest channel
	last := toRaster(s.high - edge)
	for freq := toRaster(s.low + edge); freq <= last; freq += band.Raster {
		i := slices.IndexFunc(rt.windows, func(w window) bool { return math.Abs(freq-w.centre) <= reach })
		if i < 0 {
			// Share what is left evenly, so that no carrier is nearer an edge than it must be.
			count := math.Ceil((last - freq + band.Raster) / (2*reach + band.Raster))
			centre := freq + min(reach, band.Raster*math.Ceil((last-freq)/(2*count*band.Raster)))
			i, rt.windows = len(rt.windows), append(rt.windows, window{centre: centre})
		}
		freq = rt.windows[i].centre + reach
	}
}

// merge joins spans that touch. Each result stands where the first of its parts did.
func merge(spans []span) []span {
	for i := 0; i < len(spans); i++ {
		for j := i + 1; j < len(spans); j++ {
			if a, b := spans[i], spans[j]; a.low <= b.high && b.low <= a.high {
				spans[i] = span{min(a.low, b.low), max(a.high, b.high)}
				spans, j = slices.Delete(spans, j, j+1), i
			}
		}
	}
	return spans
}

// describeBands leaves out an NR band whose LTE twin is there too.
func describeBands(ids []band.ID) string {
	const most = 12
	var names []string
	for _, id := range ids {
		if !id.NR || !slices.Contains(ids, band.ID{Number: id.Number}) {
			names = append(names, id.String())
		}
	}
	if len(names) > most {
		return fmt.Sprintf("%d bands", len(names))
	}
	return cmp.Or(map[int]string{1: "band "}[len(names)], "bands ") + strings.Join(names, ", ")
}

// inBands reports whether a frequency is in the bands asked for, if any were: a window may reach beyond them.
func inBands(freq float64, bands []band.ID) bool {
	return len(bands) == 0 || slices.ContainsFunc(bands, func(id band.ID) bool {
		b, _ := id.Range()
		return b.Holds(freq)
	})
}
