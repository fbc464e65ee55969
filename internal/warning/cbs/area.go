package cbs

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geo"
	"github.com/paulmach/orb/planar"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/uper"
)

// Area is the Warning Area Coordinates of ATIS-0700041 5.2.3.
type Area struct {
	Shapes []event.Area
	// MaxWaitS is how long a phone may look for its position, or nil for the phone's default.
	MaxWaitS *int
}

// An element is a 4-bit tag, a 10-bit length that counts the header, 2 spare bits and a value.
const (
	tagWait = 1 + iota
	tagPolygon
	tagCircle

	headerOctets   = 2
	defaultWait    = 255
	coordinateBits = 22
	radiusBits     = 20
	radiusStepM    = 1000.0 / 64
)

// DecodeArea reads the joined area segments. A broken area gives no shapes,
// since a phone then ignores them all, unless its one fault is a length in front.
func DecodeArea(data []byte) (Area, error) {
	a, err := readElements(data)
	if err != nil && len(data) > 2 && int(binary.LittleEndian.Uint16(data)) == len(data)-2 {
		if a, err := readElements(data[2:]); err == nil {
			return a, errors.New("it opens with a length, which does not belong in SIB12")
		}
	}
	return a, err
}

func readElements(data []byte) (a Area, err error) {
	for n := 1; len(data) > 0 && (n == 1 || !isZero(data)); n++ {
		r := uper.NewReader(data)
		tag, length := r.Bits(4), r.Bits(10)
		if length < headerOctets || length > len(data) {
			return Area{}, fmt.Errorf("element %d claims a length of %d, with %d octets left", n, length, len(data))
		}
		if err := a.readElement(tag, data[headerOctets:length]); err != nil {
			return Area{}, fmt.Errorf("element %d %w", n, err)
		}
		data = data[length:]
	}
	return a, nil
}

func (a *Area) readElement(tag int, value []byte) error {
	r := uper.NewReader(value)
	switch tag {
	case tagWait:
		if wait := r.Bits(8); wait != defaultWait {
			a.MaxWaitS = &wait
		}
	case tagPolygon:
		polygon := make([]event.Point, max(3, 8*len(value)/(2*coordinateBits)))
		for i := range polygon {
			polygon[i] = readPoint(r)
		}
		a.Shapes = append(a.Shapes, event.Area{Polygon: polygon})
	case tagCircle:
		centre := readPoint(r)
		a.Shapes = append(a.Shapes, event.Area{Circle: &centre, RadiusM: new(float64(r.Bits(radiusBits)) * radiusStepM)})
	default:
		return fmt.Errorf("has the unknown tag %d", tag)
	}
	if r.Err() != nil {
		return fmt.Errorf("is too short for a %s", [...]string{tagWait: "wait time", "polygon", "circle"}[tag])
	}
	return nil
}

// spans holds the degrees that a latitude and a longitude cover.
var spans = event.Point{180, 360}

func readPoint(r *uper.Reader) (p event.Point) {
	for i, span := range spans {
		p[i] = float64(r.Bits(coordinateBits))*span/(1<<coordinateBits) - span/2
	}
	return p
}

func writePoint(w *uper.Writer, p event.Point) {
	for i, span := range spans {
		w.Bits(coordinateBits, min(int((p[i]+span/2)/span*(1<<coordinateBits)), 1<<coordinateBits-1))
	}
}

// Encode returns a as SIB12 carries it. A polygon may have up to 185 points.
func (a Area) Encode() (data []byte) {
	add := func(tag int, value []byte) {
		data = binary.BigEndian.AppendUint16(data, uint16(tag<<12|(headerOctets+len(value))<<2))
		data = append(data, value...)
	}
	if a.MaxWaitS != nil {
		add(tagWait, []byte{byte(*a.MaxWaitS)})
	}
	for _, shape := range a.Shapes {
		var w uper.Writer
		if shape.Circle != nil {
			writePoint(&w, *shape.Circle)
			w.Bits(radiusBits, int(*shape.RadiusM/radiusStepM))
			add(tagCircle, w.Bytes())
			continue
		}
		for _, p := range shape.Polygon {
			writePoint(&w, p)
		}
		add(tagPolygon, w.Bytes())
	}
	return data
}

// Contains reports whether p lies in any of the shapes.
func (a Area) Contains(p event.Point) bool {
	at := orb.Point{p[1], p[0]}
	for _, s := range a.Shapes {
		if s.Circle != nil && geo.DistanceHaversine(at, orb.Point{s.Circle[1], s.Circle[0]}) <= *s.RadiusM ||
			s.Circle == nil && polygonContains(s.Polygon, at) {
			return true
		}
	}
	return false
}

// polygonContains takes each edge the short way round, so that a polygon may cross the 180th meridian.
func polygonContains(polygon []event.Point, at orb.Point) bool {
	ring := make(orb.Ring, len(polygon))
	lon := polygon[0][1]
	for i, p := range polygon {
		lon += math.Remainder(p[1]-lon, 360)
		ring[i] = orb.Point{lon, p[0]}
	}
	middle := ring.Bound().Center().Lon()
	return planar.RingContains(ring, orb.Point{middle + math.Remainder(at.Lon()-middle, 360), at.Lat()})
}
