package atlas

import (
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geo"
	"github.com/paulmach/orb/planar"

	"github.com/lte-warnmon/lte-warnmon/event"
)

const (
	circlePoints    = 72
	metresPerDegree = orb.EarthRadius * math.Pi / 180
	scanLines       = 1000 // across an area, to measure it to about 0.1%
	mostEdges       = 1000 // of an outline with more, only some are tried
)

// Outline returns an area as a closed ring whose longitudes never jump.
func Outline(area event.Area) orb.Ring {
	var ring orb.Ring
	for _, p := range area.Polygon {
		ring = append(ring, orb.Point{p[1], p[0]})
	}
	if area.Circle != nil && area.RadiusM != nil {
		for i := range circlePoints {
			centre := orb.Point{area.Circle[1], area.Circle[0]}
			ring = append(ring, geo.PointAtBearingAndDistance(centre, 360*float64(i)/circlePoints, *area.RadiusM))
		}
	}
	for i := 1; i < len(ring); i++ {
		ring[i][0] = beside(ring[i][0], ring[i-1][0])
	}
	if len(ring) > 0 && ring[0] != ring[len(ring)-1] {
		ring = append(ring, ring[0])
	}
	return ring
}

// beside moves a longitude by whole turns to lie nearest another.
func beside(lon, other float64) float64 { return lon - 360*math.Round((lon-other)/360) }

// A Region is all that lies in any of some areas. Its longitudes run on across the 180th meridian.
type Region []orb.Ring

// RegionOf leaves out the areas that have no extent.
func RegionOf(areas []event.Area) (r Region) {
	for _, a := range areas {
		if ring := Outline(a); len(ring) >= 4 {
			r = append(r, ring)
		}
	}
	if len(r) == 0 {
		return nil
	}
	return r.near(r[0][0].Lon())
}

// near returns the region on the same turn of the globe as a longitude.
func (r Region) near(lon float64) Region {
	moved := slices.Clone(r)
	for i, ring := range r {
		if shift := beside(ring[0].Lon(), lon) - ring[0].Lon(); shift != 0 {
			moved[i] = ring.Clone()
			for j := range ring {
				moved[i][j][0] += shift
			}
		}
	}
	return moved
}

func (r Region) bound() orb.Bound {
	box := r[0].Bound()
	for _, ring := range r[1:] {
		box = box.Union(ring.Bound())
	}
	return box
}

// OutsideM returns how far a position lies outside the region, which is not empty, or 0 if it lies inside.
func (r Region) OutsideM(p event.Point) float64 {
	return r.outsideM(orb.Point{beside(p[1], r.bound().Center().Lon()), p[0]})
}

func (r Region) outsideM(at orb.Point) float64 {
	// The nearest point is sought on a plane that touches the globe here.
	narrowing := max(math.Cos(at.Lat()*math.Pi/180), 1e-6)
	flat := func(p orb.Point) (x, y float64) { return (p.Lon() - at.Lon()) * narrowing, p.Lat() - at.Lat() }
	least, nearest := math.Inf(1), at
	for _, ring := range r {
		if planar.RingContains(ring, at) {
			return 0
		}
		for i := 1; i < len(ring); i++ {
			x, y := flat(ring[i-1])
			toX, toY := flat(ring[i])
			if dx, dy := toX-x, toY-y; dx != 0 || dy != 0 {
				along := min(max(-(x*dx+y*dy)/(dx*dx+dy*dy), 0), 1)
				x, y = x+along*dx, y+along*dy
			}
			if squared := x*x + y*y; squared < least {
				least, nearest = squared, orb.Point{at.Lon() + x/narrowing, at.Lat() + y}
			}
		}
	}
	return geo.DistanceHaversine(at, nearest)
}

// A Difference says how one region departs from another, the intended one.
type Difference struct {
	// MissingShare is the part of the intended region that is left out, and ExtraShare what is added, in the same measure.
	MissingShare, ExtraShare float64
	// ShortM is how far the intended region reaches beyond the other, and BeyondM the reverse.
	ShortM, BeyondM float64
}

// Compare measures a region against the intended one. Neither is empty.
func Compare(intended, actual Region) Difference {
	actual = actual.near(intended[0][0].Lon())
	d := Difference{ShortM: intended.reachM(actual), BeyondM: actual.reachM(intended)}
	own, missing := intended.measure(actual)
	if _, extra := actual.measure(intended); own > 0 {
		d.MissingShare, d.ExtraShare = missing/own, extra/own
	}
	return d
}

// reachM returns how far the region's corners, and the middles of its edges, lie outside another.
func (r Region) reachM(other Region) (farthest float64) {
	var edges int
	for _, ring := range r {
		edges += len(ring)
	}
	for _, ring := range r {
		for i := 1; i < len(ring); i += 1 + edges/mostEdges {
			middle := orb.Point{(ring[i-1][0] + ring[i][0]) / 2, (ring[i-1][1] + ring[i][1]) / 2}
			farthest = max(farthest, other.outsideM(ring[i]), other.outsideM(middle))
		}
	}
	return farthest
}

// measure returns the region's size, and that of its part outside another, in square degrees at the equator.
func (r Region) measure(other Region) (all, outside float64) {
	box := r.bound()
	step := (box.Top() - box.Bottom()) / scanLines
	for line := range scanLines {
		lat := box.Bottom() + step*(float64(line)+0.5)
		own, others, weight := r.cuts(lat), other.cuts(lat), step*math.Cos(lat*math.Pi/180)
		all += weight * covered(own)
		outside += weight * max(0, covered(slices.Concat(own, others))-covered(others))
	}
	return all, outside
}

// cuts returns the stretches of longitude in which a parallel runs through each ring.
func (r Region) cuts(lat float64) (cuts [][2]float64) {
	for _, ring := range r {
		var crossings []float64
		for i := 1; i < len(ring); i++ {
			if a, b := ring[i-1], ring[i]; a.Lat() > lat != (b.Lat() > lat) {
				crossings = append(crossings, a.Lon()+(b.Lon()-a.Lon())*(lat-a.Lat())/(b.Lat()-a.Lat()))
			}
		}
		slices.Sort(crossings)
		for i := 1; i < len(crossings); i += 2 {
			cuts = append(cuts, [2]float64{crossings[i-1], crossings[i]})
		}
	}
	return cuts
}

// covered returns the length of some stretches, counting once what overlaps.
func covered(cuts [][2]float64) (length float64) {
	slices.SortFunc(cuts, func(a, b [2]float64) int { return slices.Compare(a[:], b[:]) })
	reached := math.Inf(-1)
	for _, cut := range cuts {
		length += max(0, cut[1]-max(cut[0], reached))
		reached = max(reached, cut[1])
	}
	return length
}
