package cbs

import (
	"math"
	"reflect"
	"testing"

	"pgregory.net/rapid"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/uper"
)

// anyPoint lies on the grid that the format can hold.
var anyPoint = rapid.Custom(func(t *rapid.T) event.Point {
	step := rapid.IntRange(0, 1<<22-1)
	return event.Point{float64(step.Draw(t, "lat"))*180/(1<<22) - 90, float64(step.Draw(t, "lon"))*360/(1<<22) - 180}
})

var anyArea = rapid.Custom(func(t *rapid.T) (a Area) {
	a.MaxWaitS = rapid.Ptr(rapid.IntRange(0, 254), true).Draw(t, "wait")
	for range rapid.IntRange(1, 10).Draw(t, "shapes") {
		shape := event.Area{Polygon: rapid.SliceOfN(anyPoint, 3, 100).Draw(t, "polygon")}
		if rapid.Bool().Draw(t, "round") {
			shape = event.Area{Circle: &shape.Polygon[0], RadiusM: new(float64(rapid.IntRange(0, 1<<20-1).Draw(t, "radius")) * 15.625)}
		}
		a.Shapes = append(a.Shapes, shape)
	}
	return a
})

func TestAreaRoundTrip(t *testing.T) {
	for seed := range 300 {
		want := anyArea.Example(seed)
		if got, err := DecodeArea(want.Encode()); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("seed %d: got %+v, %v; want %+v", seed, got, err, want)
		}
	}
}

// equatorCircle is 1 km around 0°N 90°E.
const equatorCircle = "3028 80000300000 00040"

func TestKnownAreas(t *testing.T) {
	circle := []event.Area{{Circle: &event.Point{0, 90}, RadiusM: new(1000.0)}}
	for _, c := range []struct {
		name, data string
		want       Area
		bad        bool
	}{
		{"wait after a shape", equatorCircle + "100C 14", Area{circle, new(20)}, false},
		{"default wait, padded", "100C FF" + equatorCircle + "0000", Area{Shapes: circle}, false},
		{"length in front", "0A00" + equatorCircle, Area{Shapes: circle}, true},
		{"unknown tag", equatorCircle + "700C 00", Area{}, true},
		{"cut short", equatorCircle + "3028 80", Area{}, true},
		{"two points", "2034 8000030000080000300000", Area{}, true},
		{"only zeros", "0000", Area{}, true},
	} {
		if got, err := DecodeArea(unhex(t, c.data)); !reflect.DeepEqual(got, c.want) || (err != nil) != c.bad {
			t.Errorf("%s: got %+v, %v", c.name, got, err)
		}
	}
}

func TestContainsAtAnyLongitude(t *testing.T) {
	for _, lon := range []float64{0, -77, 179.5, -179.5, 180} {
		at := func(lat, east float64) event.Point { return event.Point{lat, math.Remainder(lon+east, 360)} }
		a := Area{Shapes: []event.Area{
			{Polygon: []event.Point{at(50, -2), at(50, 2), at(54, 2), at(51, 0), at(54, -2)}}, // open, with a notch
			{Circle: new(at(60, 0)), RadiusM: new(60e3)},
		}}
		for p, want := range map[event.Point]bool{
			at(50.5, 1): true, at(50.5, -1): true, at(53, 0): false, at(51, 3): false, at(51, 180): false,
			at(60, 1): true, at(60, -1): true, at(60, 1.2): false, at(60.6, 0): false,
		} {
			if a.Contains(p) != want {
				t.Errorf("around %g°: %v inside is not %t", lon, p, want)
			}
		}
	}
}

func TestTriggerRoundTrip(t *testing.T) {
	references := rapid.SliceOfN(rapid.Uint32(), 1, 20)
	for seed := range 100 {
		var w uper.Writer
		want, pairs := Trigger{SharedArea: seed%2 == 1}, references.Example(seed)
		w.Bits(8+4, 1<<4|(1+seed%2))
		w.Bits(7+5, (2+4*len(pairs))<<5)
		for _, p := range pairs {
			w.Bits(32, int(p))
			want.RefersTo = append(want.RefersTo, event.Reference{MessageID: int(p >> 16), Serial: int(p & 0xFFFF)})
		}
		if got, err := DecodeTrigger(w.Bytes()); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("seed %d: got %+v, %v; want %+v", seed, got, err, want)
		}
		if got, err := DecodeTrigger(w.Bytes()[:len(w.Bytes())-1]); err == nil || len(got.RefersTo) != len(pairs)-1 {
			t.Fatalf("seed %d, cut short: got %+v, %v", seed, got, err)
		}
	}
}

func TestClassify(t *testing.T) {
	for id, want := range map[int]Class{
		4354: {Category: "earthquake-tsunami", Base: 4354},
		4357: {Category: "unknown", Base: 4357},
		4372: {"extreme", "level-2", "class-1", "Extreme", "Immediate", "Likely", 4372},
		4373: {"severe", "level-3", "class-1", "Extreme", "Expected", "Observed", 4373},
		4391: {"severe", "level-3", "class-1", "Severe", "Expected", "Likely", 4378},
		4383: {Category: "presidential", EUAlert: "level-1", KPAS: "class-0", Base: 4370},
		4395: {Category: "operator", Base: 4382},
		4399: {Category: "state-local-test", EUAlert: "test", Base: 4398},
		4411: {Category: "epws-test", Base: 4411},
		4413: {Category: "epws-etws-earthquake", Base: 4413},
		4423: {Category: "unknown", Base: 4423},
	} {
		if got := Classify(id); got != want {
			t.Errorf("%d: got %+v, want %+v", id, got, want)
		}
	}
}
