package pilot

import (
	"math"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/input/stream"
)

// A Sighting is what a short look shows of a cell.
type Sighting struct {
	Cell   *event.Cell
	Freq   float64       // the carrier, on the channel raster; 0 if a virtual radio has none
	SIB1   *event.SIB1   // nil if it was not read
	Access *event.Access // likewise
}

// sameCarrier allows for a crystal's error having rounded one sighting to the next channel.
func sameCarrier(a, b float64) bool { return math.Abs(a-b) < 1.5*band.Raster }

func (s Sighting) sameCell(other Sighting) bool {
	return *s.Cell.PCI == *other.Cell.PCI && sameCarrier(s.Freq, other.Freq)
}

// A dwell says for how many seconds to look: at least the first, and on while
// a cell that fits has yet to give its SIB1, or having given it, its SIB2.
type dwell struct{ least, forSIB1, forSIB2 float64 }

var (
	glance = dwell{least: 0.09}               // two whole MIB periods, wherever they start
	trial  = dwell{least: 0.12, forSIB1: 0.3} // enough to tell whether a cell can be read
	study  = dwell{least: 0.3, forSIB1: 0.6, forSIB2: 2.7}
)

func (d dwell) over(elapsed float64, seen []Sighting) bool {
	return elapsed >= d.least && !slices.ContainsFunc(seen, func(s Sighting) bool {
		if s.SIB1 == nil {
			return s.Cell.NeedsRate == 0 && elapsed < d.forSIB1
		}
		return s.Access == nil && elapsed < d.forSIB2
	})
}

// look returns the cells at a spot. It has a receiver of its own, so that cells
// which are merely passed are neither reported as watched nor audited.
func (t *tuner) look(at spot, d dwell) ([]Sighting, error) {
	if err := t.tuneLevelled(at); err != nil {
		return nil, err
	}
	start, err := t.between()
	if err != nil {
		return nil, err
	}
	var seen []Sighting
	opt := rat.Options{PCI: t.pci, Position: t.position, Survey: true}
	f := stream.New(stream.Options{Receiver: opt, StartT: start}, func(e event.Event) { seen = t.note(seen, e) })
	for err == nil && !d.over(f.T()-start, seen) {
		err = f.Step(t)
	}
	f.Close()
	if err == nil {
		_, err = t.between()
	}
	return seen, err
}

// note adds an event to the sightings.
func (t *tuner) note(seen []Sighting, e event.Event) []Sighting {
	h := e.Head()
	i := slices.IndexFunc(seen, func(s Sighting) bool {
		return h.PCI != nil && *s.Cell.PCI == *h.PCI && s.Cell.Carrier == h.Carrier
	})
	if c, ok := e.(*event.Cell); ok && i < 0 {
		return append(seen, Sighting{Cell: c, Freq: c.FreqHz})
	} else if i < 0 {
		return seen
	}
	switch e := e.(type) {
	case *event.SIB1:
		seen[i].SIB1 = e
	case *event.Access:
		seen[i].Access = e
	case *event.Warning:
		t.heard(e)
	}
	return seen
}

func toRaster(freq float64) float64 { return band.Raster * math.Round(freq/band.Raster) }
