package main

import "testing"

func TestDemoShowsAWarningAndNoFinding(t *testing.T) {
	got := execute(t, "", "--device", "demo", "--duration", "2s", "--expect", "text~TEST ONLY", "--expect", "no-findings")
	if got.status != 0 {
		t.Errorf("got %+v", got)
	}
}
