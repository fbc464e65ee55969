package main

import (
	"strings"
	"testing"
)

func TestDemoWarnsOnEachTechnologyAsked(t *testing.T) {
	for rat, other := range map[string]string{"lte": `"rat"`, "nr": `"pci":101`} {
		got := execute(t, "", "--json", "--device", "demo", "--rat", rat, "--duration", "1s", "--expect", "rat="+rat+",text~TEST ONLY", "--expect", "no-findings")
		if got.status != 0 || strings.Contains(got.stdout, other) {
			t.Errorf("got %+v", got)
		}
	}
}

func TestDemoCanBePatrolled(t *testing.T) {
	got := execute(t, "", "--json", "--device", "demo", "--rate", "1.92M", "--earfcn", "6200,6400,1575", "--plmn", "00102,001-03", "--duration", "60s",
		"--expect", "plmn=001-02,text~TEST ONLY")
	if got.status != 0 || strings.Contains(got.stdout, "001-01") || !strings.Contains(got.stdout, `"state":"patrolling"`) {
		t.Errorf("got %+v", got)
	}
}
