package sent

import (
	"fmt"
	"html"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/lte-warnmon/lte-warnmon/event"
)

const (
	flood = "Hochwasser am Rhein. Keller räumen und höher gelegene Orte aufsuchen."
	// ipaws has the shape of FEMA's alerts: an info for each language, the texts in parameters, and a signature.
	ipaws = `<?xml version="1.0"?><ns1:alerts xmlns:ns1="http://gov.fema.ipaws.services/feed">
<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2"><identifier>us-1</identifier><sender>county@example.org</sender>
  <sent>2026-09-10T07:00:00-05:00</sent><status>Actual</status><msgType>Alert</msgType>
  <info><language>en-US</language><event>Flood</event><description>A long bulletin for the radio.</description>
    <parameter><valueName>BLOCKCHANNEL</valueName><value>EAS</value></parameter>
    <parameter><valueName>CMAMtext</valueName><value>Flood. Go up.</value></parameter>
    <parameter><valueName>CMAMlongtext</valueName><value>The creek is in flood. Go to
        high ground now.</value></parameter>
    <area><polygon>30,-97 30.1,-97 30.1,-97.1 30,-97</polygon><circle>30.5,-97 2.5</circle><circle>31,-97 0</circle><polygon/></area></info>
  <info><language>es-US</language><parameter><valueName>CMAMlongtext</valueName><value>Inundación. Suba ya.</value></parameter></info>
  <Signature xmlns="http://www.w3.org/2000/09/xmldsig#"><SignatureValue>AA==</SignatureValue></Signature></alert></ns1:alerts>`
)

var noon = time.Date(2026, 9, 10, 12, 0, 0, 0, time.UTC)

func alertAt(id string, after time.Duration, info string) string {
	return fmt.Sprintf(`<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2"><identifier>%s</identifier><sent>%s</sent><info>%s</info></alert>`,
		id, noon.Add(after).Format(time.RFC3339), info)
}

func described(text string) string { return "<description>" + text + "</description>" }

func folder(t *testing.T, files ...string) string {
	dir := t.TempDir()
	for i, content := range files {
		if err := os.WriteFile(filepath.Join(dir, fmt.Sprint(i, ".xml")), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func mustRead(t *testing.T, files ...string) *Set {
	t.Helper()
	s, err := Read(folder(t, files...))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestIPAWS(t *testing.T) {
	s := mustRead(t, ipaws)
	a := s.Alerts[0]
	if !a.Sent.Equal(noon) || a.Excuse != "" || a.Likeliest().Field != "CMAMlongtext" || len(a.Infos[0].Areas) != 2 || *a.Infos[0].Areas[1].RadiusM != 2500 {
		t.Errorf("got %+v", a)
	}
	for text, field := range map[string]string{"The creek is in flood. Go to high ground now.": "CMAMlongtext", "Flood. Go up.": "CMAMtext", "Inundación. Suba ya.": "CMAMlongtext"} {
		w := &event.Warning{Text: &text, Areas: a.Infos[0].Areas}
		if m := a.Compare(w); s.Find(w, noon) != a || m.Text.Field != field || !*m.TextMatches || !*m.AreaMatches {
			t.Errorf("%s: got %+v", text, m)
		}
	}
}

func TestEveryFormGivesTheSameAlert(t *testing.T) {
	plain := alertAt("a", 0, described(flood))
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(`<?xml version="1.0" encoding="UTF-16"?>` + plain)
	latin, _ := charmap.ISO8859_1.NewEncoder().String(`<?xml version="1.0" encoding="ISO-8859-1"?>` + plain)
	feed := func(content string) string {
		return `<feed xmlns="http://www.w3.org/2005/Atom"><entry><content>` + content + `</content></entry></feed>`
	}
	for name, form := range map[string]string{
		"marked": "\ufeff\n" + plain, "UTF-16": utf16, "Latin-1": latin, "mislabelled": `<?xml version="1.0" encoding="utf-16"?>` + plain,
		"Atom": feed(plain), "escaped": feed(html.EscapeString(plain)), "CDATA": feed("<![CDATA[" + plain + "]]>"), "twice": plain + plain,
		"prefixed":  strings.NewReplacer("</", "</cap:", "<", "<cap:", "xmlns", "xmlns:cap").Replace(plain),
		"a profile": strings.Replace(plain, "cap:1.2", "cap:1.2:profile:cap-lu:1.0", 1), "CAP 1.1": strings.Replace(plain, "1.2", "1.1", 1),
		"no colon": strings.Replace(plain, "12:00:00Z", "14:00:00+0200", 1),
		"HTML":     alertAt("a", 0, described(html.EscapeString("<p>"+strings.Replace(flood, "ä", "&auml;", 1)+"<br/></p>"))),
		"parts":    alertAt("a", 0, "<headline>"+strings.Replace(flood, ". ", ".</headline><instruction>", 1)+"</instruction>"),
	} {
		s := mustRead(t, form)
		if m := s.Alerts[0].Compare(&event.Warning{Text: new(flood)}); len(s.Alerts) != 1 || !m.Alert.Sent.Equal(noon) || !*m.TextMatches {
			t.Errorf("%s: got %+v", name, m)
		}
	}
}

func TestRefusals(t *testing.T) {
	good := alertAt("a", 0, "")
	var many strings.Builder
	for i := range maxAlerts + 1 {
		many.WriteString(alertAt(fmt.Sprint(i), 0, ""))
	}
	for want, content := range map[string]string{
		"not XML":               `{"alert": 1}`,
		"no CAP alert":          `<alert xmlns="urn:other"/>`,
		"only links":            `<feed><entry><link href="a.xml"/></entry></feed>`,
		"line 2: unexpected":    "\n" + good[:len(good)-9],
		"closed by":             strings.Replace(good, "</info>", "</area>", 1),
		"no identifier":         alertAt(" ", 0, ""),
		"with its zone":         strings.Replace(good, "Z<", "<", 1),
		"entity &x;":            `<!DOCTYPE alert [<!ENTITY x "y">]>` + alertAt("&x;", 0, ""),
		"encoding is not known": `<?xml version="1.0" encoding="morse"?>` + good,
		`"91,0" is not`:         alertAt("a", 0, "<area><polygon>0,0 91,0 1,1</polygon></area>"),
		`"NaN,0" is not`:        alertAt("a", 0, "<area><polygon>0,0 NaN,0 1,1</polygon></area>"),
		"three points":          alertAt("a", 0, "<area><polygon>0,0 1,1</polygon></area>"),
		"radius in km":          alertAt("a", 0, "<area><circle>0,0 -1</circle></area>"),
		"50000 points":          alertAt("a", 0, "<area><polygon>"+strings.Repeat("0,0 ", maxPoints+1)+"</polygon></area>"),
		"64 deep":               strings.Repeat("<a>", maxDepth+1),
		"more than 20000":       alertAt("a", 0, strings.Repeat("<a/>", maxElements)),
		"attributes":            "<a" + strings.Repeat(` a=""`, maxEquals+1) + "/>",
		"16 MiB":                good + strings.Repeat(" ", maxFileBytes),
		"10000 alerts":          many.String(),
	} {
		if _, err := Read(filepath.Join(folder(t, content), "0.xml")); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "0.xml") {
			t.Errorf("%s: got %v", want, err)
		}
	}
}

func TestAFolderSaysWhatItPassedOver(t *testing.T) {
	good := alertAt("a", 0, "")
	if s := mustRead(t, "notes", good, "<feed><entry>"+good+"</entry><entry/></feed>"); len(s.Alerts) != 1 || len(s.Remarks) != 2 {
		t.Errorf("got %+v", s)
	}
	for _, files := range [][]string{{good, good[:50]}, {"notes"}} {
		if _, err := Read(folder(t, files...)); err == nil {
			t.Errorf("%q was taken", files)
		}
	}
}

func TestExcuses(t *testing.T) {
	for part, excused := range map[string]bool{
		"<msgType>Cancel</msgType><info/>": true, "<msgType>Ack</msgType><info/>": true, "<status>Draft</status><info/>": true, "": true,
		"<msgType>Update</msgType><status>Test</status><info/>": false,
	} {
		if a := mustRead(t, strings.Replace(alertAt("a", 0, ""), "<info></info>", part, 1)).Alerts[0]; (a.Excuse != "") != excused {
			t.Errorf("%s: got %q", part, a.Excuse)
		}
	}
}

func TestFind(t *testing.T) {
	const month, storm = 30 * 24 * time.Hour, "Storm on the coast. Stay indoors and keep away from windows until the evening."
	ring := func(lat float64) string { return fmt.Sprintf("<area><circle>%v,7 1</circle></area>", lat) }
	s := mustRead(t,
		alertAt("last month", -month, described(flood)), alertAt("flood", 0, described(flood)), alertAt("again", 20*time.Minute, described(flood)),
		alertAt("here", 0, described(storm)+ring(50)), alertAt("there", time.Second, described(storm)+ring(51)),
		alertAt("long", 0, described("Boil water.")+"<expires>2026-09-15T00:00:00Z</expires>"),
		alertAt("quake", 0, "<event>Earthquake</event>"+described("強い揺れに警戒してください。")))
	for _, c := range []struct {
		text  string
		after time.Duration
		want  string
	}{
		{flood, time.Minute, "flood"}, {flood, 19 * time.Minute, "flood"}, {flood, 20*time.Minute - time.Second, "again"},
		{flood, -time.Minute, "flood"}, {flood, -6 * time.Minute, ""}, {flood, 3 * time.Hour, "again"}, {flood, 25 * time.Hour, ""},
		{"HOCHWASSER AM RHEIN. Keller raumen und hoher gelegene Orte verlassen", time.Minute, "flood"},
		{flood + " Jetzt!", 3 * time.Hour, ""}, {storm[:32], time.Minute, "there"}, {"Storm on the", time.Minute, ""},
		{"Stay calm and keep to the left on the road.", time.Minute, ""},
		{"Boil water.", 72 * time.Hour, "long"}, {"強い揺れに注意してください。", 0, "quake"},
	} {
		var got string
		if a := s.Find(&event.Warning{Text: &c.text}, noon.Add(c.after)); a != nil {
			got = a.ID
		}
		if got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
	if a := s.Find(&event.Warning{Text: new(storm), Areas: []event.Area{{Circle: &event.Point{50, 7}, RadiusM: new(1010.0)}}}, noon.Add(time.Minute)); a.ID != "here" {
		t.Errorf("by its area: got %q", a.ID)
	}
	primary := &event.Warning{ETWS: &event.ETWS{Type: "earthquake-tsunami"}}
	if s.Find(primary, noon).ID != "quake" || s.Find(primary, noon.Add(time.Hour)) != nil || s.Find(&event.Warning{Text: new("Boil water.")}, time.Time{}).ID != "long" {
		t.Error("a warning with no text or no time")
	}
}

func TestCopies(t *testing.T) {
	s := mustRead(t, alertAt("a", 0, described(flood)), alertAt("b", time.Second, described(flood)), alertAt("c", time.Second, described("x")), alertAt("d", time.Minute, described(flood)))
	if got := s.Copies(s.Alerts[1]); len(got) != 2 || got[0].ID != "a" {
		t.Errorf("got %v", got)
	}
}

func TestDiff(t *testing.T) {
	var got string
	for _, p := range Diff("Go  to the\nhöher ground. Run now, 地震です", "Go to the h?her ground now. Run, 津波です") {
		got += map[Piece]string{{}: "%s", {Dropped: true}: "[%s]", {Added: true}: "{%s}"}[Piece{"", p.Dropped, p.Added}]
		got = fmt.Sprintf(got, p.Text)
	}
	if want := "Go to the [höher ]{h?her }ground {now}. Run [now], [地震]{津波}です"; got != want {
		t.Errorf("got %s", got)
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte(ipaws))
	f.Add([]byte("<feed><entry>" + html.EscapeString(alertAt("a", 0, described(flood))) + "</entry></feed>"))
	f.Fuzz(func(t *testing.T, data []byte) {
		var s Set
		if _, err := s.read(strings.NewReader(string(data))); err == nil && len(s.Alerts) == 0 {
			t.Error("neither an alert nor an error")
		}
		for _, a := range s.Alerts[:min(len(s.Alerts), 3)] {
			own := a.Likeliest().Text
			w := &event.Warning{Text: &own, Areas: []event.Area{{Circle: &event.Point{30, -97}, RadiusM: new(5e3)}}}
			if m := a.Compare(w); own != "" && !*m.TextMatches || m.Area != nil && !(m.Area.ShortM+m.Area.BeyondM+m.Area.MissingShare+m.Area.ExtraShare >= 0) {
				t.Errorf("%+v, %+v", m, m.Area)
			}
			Diff(own, flood)
		}
	})
}
