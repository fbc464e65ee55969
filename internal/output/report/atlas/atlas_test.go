package atlas

import (
	"math"
	"strings"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/event"
)

func box(south, west, north, east float64) event.Area {
	return event.Area{Polygon: []event.Point{{south, west}, {south, east}, {north, east}, {north, west}}}
}

func circle(lat, lon, radiusM float64) event.Area {
	return event.Area{Circle: &event.Point{lat, lon}, RadiusM: &radiusM}
}

func near(got, want, tolerance float64) bool { return math.Abs(got-want) <= tolerance }

func TestOutside(t *testing.T) {
	for _, c := range []struct {
		area event.Area
		at   event.Point
		want float64
	}{
		{box(59, 10, 61, 11), event.Point{60, 10.5}, 0},
		{box(59, 10, 61, 11), event.Point{60, 11.1}, 5566}, // a degree of longitude is half as long there
		{box(59, 10, 61, 11), event.Point{61.1, 10.5}, 11132},
		{box(-1, 179, 1, -179), event.Point{0, -179.5}, 0},
		{box(-1, 179, 1, -179), event.Point{0, -178.9}, 11132},
		{circle(0, 0, 10e3), event.Point{0.1, 0}, 1132},
	} {
		if got := RegionOf([]event.Area{c.area}).OutsideM(c.at); !near(got, c.want, 5) {
			t.Errorf("%v lies %.0f m outside %v, want %v", c.at, got, c.area, c.want)
		}
	}
}

func TestCompare(t *testing.T) {
	for name, c := range map[string]struct {
		intended, actual []event.Area
		want             Difference
	}{
		"moved east":   {[]event.Area{box(0, 0, 0.1, 0.1)}, []event.Area{box(0, 0.025, 0.1, 0.125)}, Difference{0.25, 0.25, 2783, 2783}},
		"twice as far": {[]event.Area{circle(50, 4, 1000)}, []event.Area{circle(50, 4, 2000)}, Difference{0, 3, 0, 1000}},
		"merged":       {[]event.Area{box(0, 179, 1, 180), box(0, -180, 1, -179)}, []event.Area{box(0, -179, 1, 179)}, Difference{}},
		"overlapping":  {[]event.Area{box(0, 0, 0.1, 0.2), box(0, 0, 0.1, 0.1)}, []event.Area{box(0, 0, 0.1, 0.1)}, Difference{0.5, 0, 11132, 0}},
	} {
		got, want := Compare(RegionOf(c.intended), RegionOf(c.actual)), c.want
		if !near(got.MissingShare, want.MissingShare, 0.005) || !near(got.ExtraShare, want.ExtraShare, 0.005) ||
			!near(got.ShortM, want.ShortM, 5) || !near(got.BeyondM, want.BeyondM, 5) {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestASheetIsTrueToScale(t *testing.T) {
	west, east := event.Point{-17, 179.9}, event.Point{-17, -179.9}
	s, _ := Fit(600, 300, nil, []event.Point{west, east})
	left, y := s.Pixel(west)
	right, _ := s.Pixel(east)
	if metres := (right - left) * s.MetresPerPixel(); !near(metres, 21291, 20) || y != 150 || left < 0 || right > 600 {
		t.Errorf("from x = %v to %v is %.0f m", left, right, metres)
	}
	if _, north := s.Pixel(event.Point{-16.99, 180}); north >= y {
		t.Error("north is not up")
	}
	if fiji := s.Around(100, 100, 5).Land(); strings.Count(fiji, "z") < 3 {
		t.Errorf("Fiji is %q", fiji)
	}
	// Portugal's outline leaves this sheet, and is closed along its frame: the north-east corner is land.
	if lisbon, _ := Fit(340, 220, nil, []event.Point{{38.71, -9.42}, {38.46, -9.09}}); !strings.Contains(lisbon.Land(), " 348.0 -8.0") {
		t.Errorf("Lisbon is %q", lisbon.Land())
	}
	if ocean, _ := Fit(600, 300, nil, []event.Point{{30, -40}}); ocean.Land() != "" {
		t.Error("there is land in the Atlantic")
	}
}
