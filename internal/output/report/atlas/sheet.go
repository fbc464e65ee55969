package atlas

import (
	"fmt"
	"math"
	"strings"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/clip"

	"github.com/lte-warnmon/lte-warnmon/event"
)

const (
	// filled is the part of a sheet's width or height that its subject takes.
	filled = 0.72
	// leastSpanDegrees, about 5 km, keeps a single place from filling the sheet.
	leastSpanDegrees = 0.045
	lastLatitude     = 85.05 // of the Mercator projection
	// finestPixels is the shortest step of an outline that is drawn.
	finestPixels = 0.7
)

// A Sheet is a Mercator map of some size in pixels. It gives shapes as SVG path data.
type Sheet struct {
	Width, Height float64
	centre        orb.Point // projected
	scale         float64   // pixels a degree of longitude
}

// mercator stretches latitudes, and keeps degrees as the unit.
func mercator(p orb.Point) orb.Point {
	lat := min(max(p.Lat(), -lastLatitude), lastLatitude)
	return orb.Point{p.Lon(), math.Atanh(math.Sin(lat*math.Pi/180)) * 180 / math.Pi}
}

// Fit returns a sheet that shows all of some regions and positions, or false if there are none.
func Fit(width, height float64, regions []Region, positions []event.Point) (Sheet, bool) {
	var points orb.MultiPoint
	for _, r := range regions {
		for _, ring := range r {
			points = append(points, ring...)
		}
	}
	for _, p := range positions {
		points = append(points, orb.Point{p[1], p[0]})
	}
	if len(points) == 0 {
		return Sheet{}, false
	}
	for i, p := range points {
		points[i] = mercator(orb.Point{beside(p.Lon(), points[0].Lon()), p.Lat()})
	}
	box := points.Bound()
	scale := filled * min(width/max(box.Right()-box.Left(), leastSpanDegrees), height/max(box.Top()-box.Bottom(), leastSpanDegrees))
	return Sheet{width, height, box.Center(), scale}, true
}

// Around returns a sheet with the same centre that spans some degrees of longitude.
func (s Sheet) Around(width, height, degrees float64) Sheet {
	return Sheet{width, height, s.centre, width / degrees}
}

// Degrees returns the longitude that the sheet spans.
func (s Sheet) Degrees() float64 { return s.Width / s.scale }

// Pixel places a position.
func (s Sheet) Pixel(p event.Point) (x, y float64) {
	at := s.pixel(orb.Point{beside(p[1], s.centre.Lon()), p[0]})
	return math.Round(at.X()*10) / 10, math.Round(at.Y()*10) / 10
}

func (s Sheet) pixel(p orb.Point) orb.Point {
	p = mercator(p)
	return orb.Point{s.Width/2 + (p.X()-s.centre.X())*s.scale, s.Height/2 - (p.Y()-s.centre.Y())*s.scale}
}

// Land draws the countries.
func (s Sheet) Land() string { return s.Path(land()) }

// Path draws what the sheet shows of a region.
func (s Sheet) Path(r Region) string {
	var path strings.Builder
	const margin = 8 // hides the edges that clipping makes
	frame := orb.Bound{Max: orb.Point{s.Width, s.Height}}.Pad(margin)
	for _, ring := range r {
		box := ring.Bound()
		shift := beside(box.Center().Lon(), s.centre.Lon()) - box.Center().Lon()
		place := func(p orb.Point) orb.Point { return s.pixel(orb.Point{p.Lon() + shift, p.Lat()}) }
		if !frame.Intersects(orb.MultiPoint{place(box.Min), place(box.Max)}.Bound()) {
			continue
		}
		pixels := make(orb.Ring, len(ring))
		for i, p := range ring {
			pixels[i] = place(p)
		}
		if pixels = clip.Ring(frame, pixels); len(pixels) > 0 && pixels.Orientation() == orb.CW {
			pixels.Reverse() // so that a fill has no holes where rings overlap
		}
		writeRing(&path, pixels)
	}
	return path.String()
}

func writeRing(path *strings.Builder, pixels orb.Ring) {
	var last orb.Point
	for i, p := range pixels {
		if i == 0 {
			path.WriteByte('M')
		} else if math.Hypot(p.X()-last.X(), p.Y()-last.Y()) < finestPixels {
			continue
		}
		fmt.Fprintf(path, " %.1f %.1f", p.X(), p.Y())
		last = p
	}
	if len(pixels) > 0 {
		path.WriteByte('z')
	}
}

// MetresPerPixel returns the scale at the sheet's centre.
func (s Sheet) MetresPerPixel() float64 {
	return metresPerDegree / math.Cosh(s.centre.Y()*math.Pi/180) / s.scale
}
