package clips

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

const (
	sigmfVersion = "1.2.0"
	// formatVersion is that of our SigMF extension, lte_warnmon, and so of a clip.
	formatVersion = "1.0.0"
	subframeS     = 1e-3
)

var datatypes = map[sdr.Format]string{sdr.CS8: "ci8", sdr.CU8: "cu8", sdr.CS16: "ci16_le", sdr.CF32: "cf32_le"}

type metadata struct {
	Global      global       `json:"global"`
	Captures    []capture    `json:"captures"`
	Annotations []annotation `json:"annotations"`
}

type global struct {
	Version     string       `json:"core:version"`
	Datatype    string       `json:"core:datatype"`
	Rate        float64      `json:"core:sample_rate"`
	SHA512      string       `json:"core:sha512"`
	Recorder    string       `json:"core:recorder"`
	Geolocation *geolocation `json:"core:geolocation,omitempty"`
	Extensions  []extension  `json:"core:extensions"`
}

type geolocation struct {
	Type        string     `json:"type"`
	Coordinates [2]float64 `json:"coordinates"` // GeoJSON puts the longitude first
}

type extension struct {
	Name     string `json:"name"`
	Version  string `json:"version"`
	Optional bool   `json:"optional"`
}

// A capture is a run of samples with no gap.
type capture struct {
	Start       int       `json:"core:sample_start"`
	GlobalIndex int       `json:"core:global_index"` // counts lost samples too
	Freq        float64   `json:"core:frequency,omitempty"`
	Time        time.Time `json:"core:datetime,omitzero"`
	T           float64   `json:"lte_warnmon:t"` // on the clock of the run's events
}

// An annotation spans a warning's segments.
type annotation struct {
	Start   int             `json:"core:sample_start"`
	Count   int             `json:"core:sample_count"`
	Label   string          `json:"core:label"`
	Whole   bool            `json:"lte_warnmon:whole"` // the clip holds every segment
	Warning json.RawMessage `json:"lte_warnmon:warning"`
}

// describe returns the clip's SigMF metadata.
func (c *clip) describe(sha512 []byte, position *event.Point) ([]byte, error) {
	meta := metadata{Captures: c.captures(), Global: global{
		Version: sigmfVersion, Datatype: datatypes[c.info.Format], Rate: c.info.Rate,
		SHA512: fmt.Sprintf("%x", sha512), Recorder: "lte-warnmon",
		Extensions: []extension{{"lte_warnmon", formatVersion, true}},
	}}
	if position != nil {
		meta.Global.Geolocation = &geolocation{"Point", [2]float64{position[1], position[0]}}
	}
	for _, w := range c.warnings {
		warning, err := event.Marshal(w)
		if err != nil {
			return nil, err
		}
		start := c.samplesBefore(firstSegment(w))
		meta.Annotations = append(meta.Annotations, annotation{
			Start: start, Count: c.samplesBefore(w.T+subframeS) - start,
			Label: fmt.Sprintf("SIB%d %d", w.SIB, w.MessageID), Whole: !c.misses(w), Warning: warning,
		})
	}
	slices.SortStableFunc(meta.Annotations, func(a, b annotation) int { return cmp.Compare(a.Start, b.Start) })
	text, err := json.MarshalIndent(meta, "", "  ")
	return append(text, '\n'), err
}

func (c *clip) captures() []capture {
	var captures []capture
	stored, next := 0, -1
	for _, s := range c.spans {
		index := c.spans[0].index(s.t)
		if index != next {
			captures = append(captures, capture{stored, index, c.info.Freq, c.clock(s.t), s.t})
		}
		stored, next = stored+s.samples(), index+s.samples()
	}
	return captures
}

// clock returns the wall clock at t, or zero where the input has none.
func (c *clip) clock(t float64) time.Time {
	w := c.warnings[0]
	if w.Time.IsZero() {
		return time.Time{}
	}
	return w.Time.Add(time.Duration((t - w.T) * float64(time.Second))).Round(time.Microsecond).UTC()
}

func (c *clip) samplesBefore(t float64) (n int) {
	for _, s := range c.spans {
		n += s.between(s.t, t).samples()
	}
	return n
}
