package pilot

import (
	"math"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/input/stream"
)

// A Sighting is what is known of a cell at one time.
type Sighting struct {
	Cell   *event.Cell
	Freq   float64       // the carrier or the SSB, on its raster; 0 if a virtual radio has none
	SIB1   *event.SIB1   // nil if it was not read
	Access *event.Access // likewise

	span   span // that a radio must hear to read it
	snrDB  float64
	named  []float64 // other carriers
	blocks int       // decoded so far
}

type cellID struct{ carrier, pci int }

// id tells apart the cells of one stream.
func (s Sighting) id() cellID { return cellID{s.Cell.Carrier, *s.Cell.PCI} }

func (s Sighting) sameCarrier(other Sighting) bool {
	return s.Cell.RAT == other.Cell.RAT && band.SameCarrier(s.Freq, other.Freq)
}

func (s Sighting) sameCell(other Sighting) bool {
	return *s.Cell.PCI == *other.Cell.PCI && s.sameCarrier(other)
}

func sightings(cells []rat.Cell) (seen []Sighting) {
	for _, c := range cells {
		r := c.Record()
		freq := r.Header.FreqHz
		seen = append(seen, Sighting{
			Cell: r.Cell, Freq: freq, SIB1: r.SIB1, Access: r.Access,
			span: span{freq - r.BelowHz, freq + r.AboveHz}, snrDB: rat.Decibels(c.SNR()), named: r.Named, blocks: r.Blocks,
		})
	}
	return seen
}

// A dwell says for how many seconds to look: at least the first, and on while
// a cell that fits has yet to give its SIB1, or having given it, its access.
type dwell struct{ least, forSIB1, forAccess float64 }

var (
	glance = dwell{least: 0.09} // two whole MIB periods, wherever they start
	study  = dwell{least: 0.3, forSIB1: 0.6, forAccess: 2.7}
)

func (d dwell) over(elapsed float64, cells []rat.Cell) bool {
	return elapsed >= d.least && !slices.ContainsFunc(cells, func(c rat.Cell) bool {
		r := c.Record()
		if r.SIB1 == nil {
			return c.Readable() && elapsed < d.forSIB1
		}
		return r.Access == nil && elapsed < d.forAccess
	})
}

// look returns the cells at a spot. It has receivers of its own, so that cells
// which are merely passed are neither reported as watched nor audited.
func (t *tuner) look(at spot, d dwell) ([]Sighting, error) {
	if err := t.tuneLevelled(at); err != nil {
		return nil, err
	}
	start, err := t.between()
	if err != nil {
		return nil, err
	}
	s := stream.New(stream.Options{Receiver: t.surveying, StartT: start}, onWarning(t.heard))
	for err == nil && !d.over(s.T()-start, s.Cells()) {
		err = s.Step(t)
	}
	seen := sightings(s.Finish())
	s.Close()
	t.learnCrystal(t.Info().Freq, seen)
	if err == nil {
		_, err = t.between()
	}
	return seen, err
}

// survey returns the cells in a capture, and the warnings that they sent in it.
func survey(c *stream.Capture, opt rat.Options) (seen []Sighting, warnings []*event.Warning) {
	ticks := int(math.Ceil(c.Seconds()*rat.TicksPerSecond)) + 1
	keep := onWarning(func(w *event.Warning) { warnings = append(warnings, w) })
	d, err := stream.NewDecoder(c.Info, stream.DecoderOptions{Options: opt, StartT: c.T, RingTicks: ticks}, keep)
	if err != nil {
		return nil, nil // watching at this rate will say why
	}
	for raw := c.Raw; len(raw) > 0 && err == nil; {
		n := copy(d.Space(), raw)
		raw, err = raw[n:], d.Commit(n/c.Info.Format.Size())
	}
	d.Close()
	return sightings(d.Cells()), warnings
}

func onWarning(do func(*event.Warning)) func(event.Event) {
	return func(e event.Event) {
		if w, ok := e.(*event.Warning); ok {
			do(w)
		}
	}
}
