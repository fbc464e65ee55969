package operator

import (
	"regexp"
	"strings"
	"testing"
)

func TestLabels(t *testing.T) {
	for plmn, want := range map[string]string{
		"262-01": "Telekom (262-01)", "311-480": "Verizon (311-480)", "001-02": "Test network (001-02)",
		"262-001": "262-001", "#": "#", "": "",
	} {
		if got := Label(plmn); got != want {
			t.Errorf("%q: got %q, want %q", plmn, got, want)
		}
	}
}

func TestTableNamesEachIdentityOnce(t *testing.T) {
	entries := regexp.MustCompile(`(?m)^\d{3}-\d{2,3} \S`).FindAllString(table, -1)
	if lines := strings.Count(table, "\n") - strings.Count("\n"+table, "\n#"); len(entries) != lines || len(names()) != lines {
		t.Errorf("%d lines hold %d entries for %d identities", lines, len(entries), len(names()))
	}
}
