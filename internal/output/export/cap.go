package export

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/console"
	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
)

// capFeed writes each warning as a CAP 1.2 alert. An XML document has one
// root, so several alerts go in an Atom feed, as alerting authorities publish them.
type capFeed struct {
	w      io.Writer
	alerts []capAlert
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

type atomFeed struct {
	XMLName xml.Name    `xml:"http://www.w3.org/2005/Atom feed"`
	ID      string      `xml:"id"`
	Title   string      `xml:"title"`
	Updated string      `xml:"updated"`
	Author  string      `xml:"author>name"`
	Entries []atomEntry `xml:"entry"`
}

type atomEntry struct {
	ID      string `xml:"id"`
	Title   string `xml:"title"`
	Updated string `xml:"updated"`
	Content struct {
		Type  string `xml:"type,attr"`
		Alert capAlert
	} `xml:"content"`
}

// capTime writes UTC as -00:00, which CAP 1.2 3.3.2 demands.
func capTime(t time.Time) string { return t.UTC().Format("2006-01-02T15:04:05") + "-00:00" }

func (c *capFeed) Write(r history.Record) error {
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
		Language: cmp.Or(languageCode.FindString(w.Language), "und"), Category: category, Event: console.Title(w), Description: console.Safe(text(w)),
		Urgency:    capWord(w.Urgency, "Immediate", "Expected", "Future", "Past"),
		Severity:   capWord(w.Severity, "Extreme", "Severe", "Moderate", "Minor"),
		Certainty:  capWord(w.Certainty, "Observed", "Likely", "Possible", "Unlikely"),
		Area:       area(w.Areas),
		Parameters: []capParameter{{"message_id", number(&w.MessageID)}, {"serial", number(&w.Serial)}},
	}
	if w.PCI != nil {
		info.Parameters = append(info.Parameters, capParameter{"pci", number(w.PCI)})
	}
	c.alerts = append(c.alerts, capAlert{
		Identifier: r.UID, Sender: cmp.Or(w.Sensor, "lte-warnmon"), Sent: capTime(r.Time), Status: status,
		MsgType: "Alert", Scope: "Public", Note: "As received from an LTE cell broadcast. Its origin is not verified.", Info: info,
	})
	return nil
}

var languageCode = regexp.MustCompile(`^[a-z]{2}$`)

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
	decimal := func(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }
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

func (c *capFeed) Close() error {
	var document []byte
	var err error
	if len(c.alerts) == 1 {
		document, err = xml.MarshalIndent(c.alerts[0], "", "  ")
	} else {
		document, err = xml.MarshalIndent(c.feed(), "", "  ")
	}
	if err == nil {
		_, err = fmt.Fprintf(c.w, "%s%s\n", xml.Header, document)
	}
	return err
}

func (c *capFeed) feed() atomFeed {
	feed := atomFeed{ID: "urn:lte-warnmon:history", Title: "Warnings received", Updated: capTime(time.Now()), Author: "lte-warnmon"}
	for _, alert := range c.alerts {
		entry := atomEntry{ID: "urn:lte-warnmon:" + alert.Identifier, Title: alert.Info.Event, Updated: alert.Sent}
		entry.Content.Type, entry.Content.Alert = "application/cap+xml", alert
		feed.Entries = append(feed.Entries, entry)
	}
	return feed
}
