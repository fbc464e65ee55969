package main

import (
	"strings"
	"testing"
)

func TestDemoShowsAWarningAndNoFinding(t *testing.T) {
	got := execute(t, "", "--device", "demo", "--duration", "2s", "--expect", "text~TEST ONLY", "--expect", "no-findings")
	if got.status != 0 {
		t.Errorf("got %+v", got)
	}
}

func TestDemoCanBePatrolled(t *testing.T) {
	got := execute(t, "", "--json", "--device", "demo", "--earfcn", "6200,6400,1575", "--plmn", "00102,001-03", "--duration", "60s",
		"--expect", "plmn=001-02,text~TEST ONLY")
	if got.status != 0 || strings.Contains(got.stdout, "001-01") || !strings.Contains(got.stdout, `"state":"patrolling"`) {
		t.Errorf("got %+v", got)
	}
}
