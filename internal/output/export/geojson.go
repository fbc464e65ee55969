package export

import (
	"encoding/json"
	"fmt"
	"io"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/clip"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/report/atlas"
)

const collectionStart = `{"type":"FeatureCollection","features":[`

// geoJSON writes a feature for each warning (RFC 7946), with the event as its properties.
type geoJSON struct {
	w       io.Writer
	started bool
}

type geometry struct {
	Type        string           `json:"type"`
	Coordinates orb.MultiPolygon `json:"coordinates"`
}

func (g *geoJSON) Write(r Record) error {
	w, ok := r.Event.(*event.Warning)
	if !ok {
		return nil
	}
	var shape *geometry
	if polygons := outlines(w.Areas); len(polygons) > 0 {
		shape = &geometry{"MultiPolygon", polygons}
	}
	placed := *w
	placed.Origin = r.Origin
	properties, err := event.Marshal(&placed)
	if err != nil {
		return err
	}
	feature, err := json.Marshal(struct {
		Type       string          `json:"type"`
		ID         string          `json:"id"`
		Geometry   *geometry       `json:"geometry"`
		Properties json.RawMessage `json:"properties"`
	}{"Feature", r.UID, shape, properties})
	if err != nil {
		return err
	}
	before := ","
	if !g.started {
		before, g.started = collectionStart, true
	}
	_, err = fmt.Fprintf(g.w, "%s\n%s", before, feature)
	return err
}

func (g *geoJSON) Close() error {
	end := "\n]}\n"
	if !g.started {
		end = collectionStart + end
	}
	_, err := io.WriteString(g.w, end)
	return err
}

// outlines returns areas as anticlockwise polygons, cut at the 180th meridian.
func outlines(areas []event.Area) orb.MultiPolygon {
	var polygons orb.MultiPolygon
	world := orb.Bound{Min: orb.Point{-180, -90}, Max: orb.Point{180, 90}}
	for _, area := range areas {
		ring := atlas.Outline(area)
		for _, shift := range [...]float64{0, -360, 360} {
			shifted := ring.Clone()
			for i := range shifted {
				shifted[i][0] += shift
			}
			if len(shifted) < 4 {
				continue
			}
			if part := clip.Ring(world, shifted); len(part) >= 4 && part.Orientation() != 0 {
				if part.Orientation() == orb.CW {
					part.Reverse()
				}
				polygons = append(polygons, orb.Polygon{part})
			}
		}
	}
	return polygons
}
