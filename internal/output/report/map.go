package report

import (
	"math"
	"slices"
	"strings"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/report/atlas"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/coverage"
)

const (
	mapWidth, mapHeight = 340, 190
	// A map of less than closeDegrees gets an inset of insetDegrees, to show where in the world it lies.
	closeDegrees, insetDegrees = 3, 24
	insetWidth, insetHeight    = 64, 48
	// Places within pinPixels of each other share a pin.
	pinPixels = 5
	mostNamed = 10
)

// A chart is a map of where a warning was meant for, and where it was and was not heard.
type chart struct {
	Land, Inset, Broadcast, Sent string // SVG paths
	Pins                         []*pin
	Small                        bool // the pins are many
	ScalePixels                  float64
	Scale                        string
	// Keys holds the classes of the pins.
	Keys map[string]bool
}

type pin struct {
	X, Y  float64
	Class string // an outcome, or "mixed"
	Label string
	Left  bool // of the pin is where the label fits

	sensors []string
}

// chartOf returns nil if there is neither an area nor a position.
func chartOf(w *warning) *chart {
	broadcast, intended := atlas.RegionOf(w.usual.Areas), atlas.Region(nil)
	if w.alert != nil {
		intended = atlas.RegionOf(w.match(w.usual).Areas)
	}
	var places []event.Point
	for _, r := range w.rows {
		places = append(places, r.track...)
	}
	sheet, ok := atlas.Fit(mapWidth, mapHeight, []atlas.Region{broadcast, intended}, places)
	if !ok {
		return nil
	}
	c := &chart{Land: sheet.Land(), Broadcast: sheet.Path(broadcast), Sent: sheet.Path(intended), Keys: map[string]bool{}}
	if sheet.Degrees() < closeDegrees {
		c.Inset = sheet.Around(insetWidth, insetHeight, insetDegrees).Land()
	}
	metres := roundDown(mapWidth / 4 * sheet.MetresPerPixel())
	c.ScalePixels, c.Scale = math.Round(metres/sheet.MetresPerPixel()), strings.Replace(distance(metres), ".0", "", 1)
	c.pin(sheet, w.rows)
	return c
}

// roundDown returns the largest of 1, 2, 5, 10 and so on that is at most x.
func roundDown(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, digit := range [...]float64{5, 2} {
		if digit*power <= x {
			return digit * power
		}
	}
	return power
}

func (c *chart) pin(sheet atlas.Sheet, rows []*row) {
	pins := map[[2]int]*pin{}
	for _, r := range rows {
		for _, place := range r.track {
			x, y := sheet.Pixel(place)
			spot := [2]int{int(x / pinPixels), int(y / pinPixels)}
			if pins[spot] == nil {
				pins[spot] = &pin{X: x, Y: y, Class: string(coverage.NotListening), Left: x > 0.7*mapWidth}
				c.Pins = append(c.Pins, pins[spot])
			}
			pins[spot].add(r)
		}
	}
	c.Small = len(c.Pins) > mostNamed
	for _, p := range c.Pins {
		if c.Keys[p.Class] = true; !c.Small {
			p.Label = few(p.sensors)
		}
	}
}

func (p *pin) add(r *row) {
	if r.Sensor != "" && !slices.Contains(p.sensors, r.Sensor) {
		p.sensors = append(p.sensors, r.Sensor)
	}
	switch outcome := string(r.Outcome); {
	case p.Class == string(coverage.NotListening):
		p.Class = outcome
	case r.Outcome != coverage.NotListening && outcome != p.Class:
		p.Class = "mixed"
	}
}
