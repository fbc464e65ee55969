package export

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/console"
	"github.com/lte-warnmon/lte-warnmon/internal/units"
)

// capFeed writes each warning as a CAP 1.2 alert. An XML document has one
// root, so several alerts go in an Atom feed, as alerting authorities publish them.
type capFeed struct {
	w     io.Writer
	first capAlert // held until it shows whether there are more
	count int
}

type capAlert struct {
	XMLName    xml.Name `xml:"urn:oasis:names:tc:emergency:cap:1.2 alert"`
	Identifier string   `xml:"identifier"`
	Sender     string   `xml:"sender"`
	Sent       string   `xml:"sent"`
	Status     string   `xml:"status"`
	MsgType    string   `xml:"msgType"`
	Scope      string   `xml:"scope"`
	Note       string   `xml:"note"`
	Info       capInfo  `xml:"info"`
}

type capInfo struct {
	Language    string         `xml:"language"`
	Category    string         `xml:"category"`
	Event       string         `xml:"event"`
	Urgency     string         `xml:"urgency"`
	Severity    string         `xml:"severity"`
	Certainty   string         `xml:"certainty"`
	Description string         `xml:"description,omitempty"`
	Parameters  []capParameter `xml:"parameter"`
	Area        *capArea       `xml:"area"`
}

type capParameter struct {
	Name  string `xml:"valueName"`
	Value string `xml:"value"`
}

type capArea struct {
	Description string   `xml:"areaDesc"`
	Polygons    []string `xml:"polygon"`
	Circles     []string `xml:"circle"`
}

const feedStart = xml.Header + `<feed xmlns="http://www.w3.org/2005/Atom">
  <id>urn:lte-warnmon:history</id>
  <title>Warnings received</title>
  <updated>%s</updated>
  <author>
    <name>lte-warnmon</name>
  </author>
`

type atomEntry struct {
	XMLName xml.Name `xml:"entry"`
	ID      string   `xml:"id"`
	Title   string   `xml:"title"`
	Updated string   `xml:"updated"`
	Content struct {
		Type  string `xml:"type,attr"`
		Alert capAlert
	} `xml:"content"`
}

// capTime writes UTC as -00:00, which CAP 1.2 3.3.2 demands.
func capTime(t time.Time) string { return t.UTC().Format("2006-01-02T15:04:05") + "-00:00" }

func (c *capFeed) Write(r Record) error {
	w, ok := r.Event.(*event.Warning)
	if !ok {
		return nil
	}
	status, category := "Actual", "Safety"
	switch {
	case strings.Contains(w.Category, "test") || w.ETWS != nil && w.ETWS.Type == "test":
		status = "Test"
	case w.Category == "exercise":
		status = "Exercise"
	case strings.Contains(w.Category, "earthquake") || w.Category == "tsunami":
		category = "Geo"
	case w.Category == "amber":
		category = "Rescue"
	}
	info := capInfo{
		Language: cmp.Or(languageCode().FindString(w.Language), "und"), Category: category, Event: console.Title(w), Description: console.Safe(text(w)),
		Urgency:    capWord(w.Urgency, "Immediate", "Expected", "Future", "Past"),
		Severity:   capWord(w.Severity, "Extreme", "Severe", "Moderate", "Minor"),
		Certainty:  capWord(w.Certainty, "Observed", "Likely", "Possible", "Unlikely"),
		Area:       area(w.Areas),
		Parameters: []capParameter{{"message_id", number(&w.MessageID)}, {"serial", number(&w.Serial)}},
	}
	add := func(name, value string) {
		if value != "" {
			info.Parameters = append(info.Parameters, capParameter{name, console.Line(value)})
		}
	}
	add("pci", number(w.PCI))
	add("sensor", w.Sensor)
	for i, value := range OriginCells(w.RAT, r.Origin) {
		add(OriginColumns[i], value)
	}
	return c.add(capAlert{
		Identifier: r.UID, Sender: cmp.Or(w.Sensor, "lte-warnmon"), Sent: capTime(r.Time), Status: status,
		MsgType: "Alert", Scope: "Public", Note: "As received from a cell broadcast. Its origin is not verified.", Info: info,
	})
}

func (c *capFeed) add(alert capAlert) error {
	switch c.count++; c.count {
	case 1:
		c.first = alert
		return nil
	case 2:
		return cmp.Or(c.start(), c.entry(c.first), c.entry(alert))
	}
	return c.entry(alert)
}

func (c *capFeed) start() error {
	_, err := fmt.Fprintf(c.w, feedStart, capTime(time.Now()))
	return err
}

func (c *capFeed) entry(alert capAlert) error {
	entry := atomEntry{ID: "urn:lte-warnmon:" + alert.Identifier, Title: alert.Info.Event, Updated: alert.Sent}
	entry.Content.Type, entry.Content.Alert = "application/cap+xml", alert
	return c.element("", entry, "  ")
}

func (c *capFeed) element(before string, v any, indent string) error {
	text, err := xml.MarshalIndent(v, indent, "  ")
	if err == nil {
		_, err = fmt.Fprintf(c.w, "%s%s\n", before, text)
	}
	return err
}

var languageCode = units.Pattern(`^[a-z]{2}$`)

// capWord keeps to the words that CAP 1.2 3.2.2 allows, since a sensor may have sent any.
func capWord(word string, allowed ...string) string {
	for _, known := range allowed {
		if strings.EqualFold(word, known) {
			return known
		}
	}
	return "Unknown"
}

func area(areas []event.Area) *capArea {
	if len(areas) == 0 {
		return nil
	}
	point := func(p event.Point) string { return decimal(p[0]) + "," + decimal(p[1]) }
	out := &capArea{Description: "The area broadcast with the warning"}
	for _, a := range areas {
		if a.Circle != nil && a.RadiusM != nil {
			out.Circles = append(out.Circles, point(*a.Circle)+" "+decimal(*a.RadiusM/1000))
		}
		if len(a.Polygon) < 3 {
			continue
		}
		var points []string
		for _, p := range a.Polygon {
			points = append(points, point(p))
		}
		if points[0] != points[len(points)-1] {
			points = append(points, points[0])
		}
		if len(points) >= 4 { // CAP 1.2 3.2.4
			out.Polygons = append(out.Polygons, strings.Join(points, " "))
		}
	}
	return out
}

func (c *capFeed) Close() (err error) {
	switch c.count {
	case 0:
		err = c.start()
	case 1:
		return c.element(xml.Header, c.first, "")
	}
	if err == nil {
		_, err = io.WriteString(c.w, "</feed>\n")
	}
	return err
}
