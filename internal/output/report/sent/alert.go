// Package sent reads the CAP alerts that an originator sent, and matches them with what was heard.
package sent

import (
	"cmp"
	"errors"
	"fmt"
	"html"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/units"
)

// An Alert is one CAP message (CAP 1.2 3.2.1). Its strings are untrusted.
type Alert struct {
	ID, Sender string
	Sent       time.Time
	// Excuse says why it need not have been broadcast, or is empty.
	Excuse string
	Infos  []*Info
}

// An Info is an alert in one language, or for one channel or area (CAP 1.2 3.2.2).
type Info struct {
	Event   string
	Expires time.Time // zero if not given
	// Texts holds whatever may have been broadcast, the likeliest first.
	Texts []Text
	Areas []event.Area
}

// A Text is one of an alert's texts.
type Text struct {
	Field string // where it stands in the alert
	Text  string
	words bag
}

// Likeliest returns the text that the alert was most likely meant to broadcast, or an empty one.
func (a *Alert) Likeliest() Text {
	for _, info := range a.Infos {
		if len(info.Texts) > 0 {
			return info.Texts[0]
		}
	}
	return Text{}
}

type xmlAlert struct {
	Identifier string    `xml:"identifier"`
	Sender     string    `xml:"sender"`
	Sent       string    `xml:"sent"`
	Status     string    `xml:"status"`
	MsgType    string    `xml:"msgType"`
	Infos      []xmlInfo `xml:"info"`
}

type xmlInfo struct {
	Event       string `xml:"event"`
	Expires     string `xml:"expires"`
	Headline    string `xml:"headline"`
	Description string `xml:"description"`
	Instruction string `xml:"instruction"`
	Parameters  []struct {
		Name  string `xml:"valueName"`
		Value string `xml:"value"`
	} `xml:"parameter"`
	Polygons []string `xml:"area>polygon"`
	Circles  []string `xml:"area>circle"`
}

func (x *xmlAlert) alert() (*Alert, error) {
	a := &Alert{ID: strings.TrimSpace(x.Identifier), Sender: strings.TrimSpace(x.Sender), Excuse: x.excuse()}
	if a.ID == "" {
		return nil, errors.New("the alert has no identifier")
	}
	var err error
	if a.Sent, err = parseTime(x.Sent); err != nil {
		return nil, fmt.Errorf("its sent time %w", err)
	}
	var points int
	for _, given := range x.Infos {
		info := &Info{Event: strings.TrimSpace(given.Event), Texts: given.texts()}
		info.Expires, _ = parseTime(given.Expires) // it only widens the search
		if info.Areas, err = given.areas(&points); err != nil {
			return nil, err
		}
		a.Infos = append(a.Infos, info)
	}
	return a, nil
}

func is(value string, words ...string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return strings.EqualFold(strings.TrimSpace(value), word) })
}

func (x *xmlAlert) excuse() string {
	switch {
	case is(x.MsgType, "Cancel"):
		return "it cancels another alert"
	case is(x.MsgType, "Ack", "Error"):
		return "it answers another alert"
	case is(x.Status, "Draft"):
		return "it is a draft"
	case len(x.Infos) == 0:
		return "it has no content"
	case !slices.ContainsFunc(x.Infos, func(info xmlInfo) bool { return !info.blocked() }):
		return "its BLOCKCHANNEL parameter keeps it from phones"
	}
	return ""
}

// blocked reads IPAWS's switch for the channel.
func (x *xmlInfo) blocked() bool {
	for _, p := range x.Parameters {
		if is(p.Name, "BLOCKCHANNEL") && is(p.Value, "CMAS", "WEA") {
			return true
		}
	}
	return false
}

// parseTime takes CAP 1.2 3.3.2's form, and also Z, fractions and an offset with no colon.
func parseTime(text string) (time.Time, error) {
	for _, layout := range [...]string{time.RFC3339, "2006-01-02T15:04:05Z0700"} {
		if t, err := time.Parse(layout, strings.Replace(strings.TrimSpace(text), " ", "T", 1)); err == nil {
			return t, nil
		}
	}
	return time.Time{}, fmt.Errorf("%.40q is not a time with its zone, such as 2026-09-10T11:00:00+02:00", text)
}

// textParameters hold the broadcast text in the United States (IPAWS) and in Canada.
var textParameters = [...]string{"CMAMlongtext", "CMAMtext", "layer:SOREM:2.0:WirelessText"}

var markup = units.Pattern(`(?i)</?(br|p|b|i|u|a|em|strong|ul|ol|li|div|span)(\s[^<>]*)?/?>`)

func (x *xmlInfo) texts() (texts []Text) {
	add := func(field string, parts ...string) {
		for i := range parts {
			if parts[i] = strings.TrimSpace(parts[i]); parts[i] == "" {
				return
			}
		}
		text := cut(strings.Join(parts, "\n"))
		texts = append(texts, Text{field, text, bagOf(text)})
	}
	for _, name := range textParameters {
		for _, p := range x.Parameters {
			if is(p.Name, name) {
				add(name, p.Value)
			}
		}
	}
	// Elsewhere it is the description, or is put together from these three.
	add("description", x.Description)
	if markup().MatchString(x.Description) { // some originators write HTML there
		add("description", html.UnescapeString(markup().ReplaceAllString(x.Description, " ")))
	}
	add("headline and description", x.Headline, x.Description)
	add("description and instruction", x.Description, x.Instruction)
	add("headline, description and instruction", x.Headline, x.Description, x.Instruction)
	add("headline and instruction", x.Headline, x.Instruction)
	add("instruction", x.Instruction)
	add("headline", x.Headline)
	return texts
}

// longestText is more than a broadcast holds: 15 pages of 93 characters (TS 23.041 9.4.2.2.5).
const longestText = 2000

func cut(text string) string {
	if runes := []rune(text); len(runes) > longestText {
		return string(runes[:longestText]) + "…"
	}
	return text
}

// areas reads polygons and circles (CAP 1.2 3.2.4), and adds to the alert's count of points.
func (x *xmlInfo) areas(points *int) (areas []event.Area, err error) {
	const circleCost = 72 // about the points that stand for it
	for _, polygon := range x.Polygons {
		var area event.Area
		for pair := range strings.FieldsSeq(strings.ReplaceAll(polygon, ", ", ",")) {
			p, err := parsePoint(pair)
			if err != nil {
				return nil, fmt.Errorf("in a polygon, %w", err)
			}
			area.Polygon = append(area.Polygon, p)
		}
		if n := len(area.Polygon); n >= 3 {
			areas, *points = append(areas, area), *points+n
		} else if n > 0 {
			return nil, errors.New("a polygon has fewer than three points")
		}
	}
	for _, circle := range x.Circles {
		fields := strings.Fields(strings.ReplaceAll(circle, ", ", ","))
		if len(fields) == 0 {
			continue
		}
		const halfTheGlobeKM = 20_000
		centre, err := parsePoint(fields[0])
		km, errRadius := strconv.ParseFloat(fields[len(fields)-1], 64)
		if cmp.Or(err, errRadius) != nil || len(fields) != 2 || !(km >= 0 && km <= halfTheGlobeKM) {
			return nil, fmt.Errorf("the circle %.60q is not LAT,LON and a radius in km", circle)
		}
		if km > 0 { // a radius of 0 marks a place, such as an epicentre
			areas, *points = append(areas, event.Area{Circle: &centre, RadiusM: new(km * 1000)}), *points+circleCost
		}
	}
	if *points > maxPoints {
		return nil, fmt.Errorf("its areas have more than %d points", maxPoints)
	}
	return areas, nil
}

func parsePoint(pair string) (event.Point, error) {
	first, second, _ := strings.Cut(pair, ",")
	lat, errLat := strconv.ParseFloat(first, 64)
	lon, errLon := strconv.ParseFloat(second, 64)
	// Some originators run on past the 180th meridian.
	if cmp.Or(errLat, errLon) != nil || !(math.Abs(lat) <= 90 && math.Abs(lon) <= 360) {
		return event.Point{}, fmt.Errorf("%.40q is not LAT,LON in degrees", pair)
	}
	return event.Point{lat, math.Remainder(lon, 360)}, nil
}
