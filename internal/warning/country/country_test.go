package country

import (
	"regexp"
	"testing"
	"time"
)

func TestTitlesAndDisplay(t *testing.T) {
	for _, c := range []struct {
		plmn           string
		id             int
		title, display string
	}{
		{"", 4370, "Presidential alert", ""},
		{"999-99", 4380, "Monthly test", OptIn},
		{"999-99", 4396, "Public safety message", Ignored},
		{"310-410", 4383, "National alert, additional language", Shown},
		{"310-410", 4400, "Geo-fencing trigger", ""},
		{"234-15", 4370, "Government alert", Shown},
		{"234-15", 4379, "AMBER alert", Ignored},
		{"466-92", 4379, "Emergency alert", Shown},
		{"466", 911, "Alert message", Shown},
		{"466-92", 919, "Alert message", Shown},
		{"424-02", 4370, "National emergency alert", Shown},
		{"424-02", 4379, "Warning alert", Shown},
		{"262-01", 4372, "DE-Alert level 2: extreme threat", Shown},
		{"262-01", 4371, "EU-Alert level 2", Ignored},
		{"206-01", 4375, "EU-Alert level 3", Shown},
		{"230-01", 4375, "EU-Alert level 3", OptIn},
		{"647-10", 4370, "FR-Alert level 1: government alert", Shown},
		{"440-10", 40961, "Emergency alert", Shown},
		{"440-20", 40961, "Operator-specific message 40961", Ignored},
		{"001-01", 4413, "ePWS warning for devices: ETWS earthquake", Ignored},
		{"255-01", 50, "Message 50", Ignored},
	} {
		r := Of(c.plmn)
		if title, display := Title(12, c.id, c.plmn), r.Display(c.id); title != c.title || display != c.display {
			t.Errorf("%d on %q is %q, %q", c.id, c.plmn, title, display)
		}
	}
	for _, sib := range []int{6, 10} {
		if got := Title(sib, 4353, "440"); got != "Tsunami warning, primary notification" {
			t.Errorf("SIB%d: %q", sib, got)
		}
	}
}

func TestDuplicateWindow(t *testing.T) {
	for plmn, want := range map[string]time.Duration{
		"": 24 * time.Hour, "310-260": 24 * time.Hour, "214-07": time.Hour, "440-10": time.Hour, "441-10": time.Hour,
		"440-11": 10 * time.Minute, "440-20": 10 * time.Minute, "440-50": 6 * time.Minute, "440-51": 6 * time.Minute, "440-54": 6 * time.Minute,
	} {
		if r := Of(plmn); r.DuplicateWindow() != want {
			t.Errorf("%q: %v", plmn, r.DuplicateWindow())
		}
	}
}

func TestTableIsSound(t *testing.T) {
	validName := regexp.MustCompile(`^(default|\d{3}(-\d{2,3})?)$`)
	for name, s := range table() {
		if !validName.MatchString(name) {
			t.Errorf("a section is called %q", name)
		}
		for i, c := range s.classes {
			for _, before := range s.classes[:i] {
				if c.first > c.last || c.first <= before.last && before.first <= c.last {
					t.Errorf("%s: %v overlaps %v", name, c, before)
				}
			}
		}
	}
	for _, line := range []string{"maybe 4370", "on", "on 4370-x", "on x", "window soon"} {
		if _, err := parse("[001]\n" + line); err == nil {
			t.Errorf("%q was taken", line)
		}
	}
}
