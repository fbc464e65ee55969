package demo

import (
	"errors"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/broadcast"
	"github.com/lte-warnmon/lte-warnmon/internal/warning"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// audit runs the warning layer on the cell's blocks, as if every subframe were clear.
func audit(t *testing.T, d time.Duration) (warnings []*event.Warning) {
	cell, err := newCell()
	if err != nil {
		t.Fatal(err)
	}
	blocks, err := cell.Blocks(d)
	if err != nil {
		t.Fatal(err)
	}
	layer := warning.NewCell(warning.Options{}, func(e event.Event) {
		switch e := e.(type) {
		case *event.Warning:
			warnings = append(warnings, e)
		case *event.Finding:
			t.Errorf("at %.2f s: %s: %s", e.T, e.Rule, e.Detail)
		}
	})
	reader := broadcast.NewReader(layer)
	for n := range int(d.Milliseconds()) {
		at := warning.Moment{T: float64(n) / 1000, SFN: n / 10 % 1024, Subframe: n % 10}
		for ; len(blocks) > 0 && int(blocks[0].T.Milliseconds()) == n; blocks = blocks[1:] {
			if blocks[0].Channel == "paging" {
				_, err = reader.PCCH(at, blocks[0].Data)
			} else {
				err = reader.BCCH(at, blocks[0].Data)
			}
			if err != nil {
				t.Fatal(err)
			}
		}
		reader.Subframe(at, true)
	}
	layer.Close(d.Seconds())
	return warnings
}

func TestScriptIsPlainlyATestAndBreaksNoRule(t *testing.T) {
	warnings := audit(t, 2*cycle)
	if len(warnings) != 10 || warnings[0].T > 1 {
		t.Fatalf("two cycles gave %d warnings: %v", len(warnings), warnings)
	}
	for _, w := range warnings {
		harmless := w.Category == "test" || w.Category == "monthly-test" || w.Category == "exercise"
		if !harmless || w.SIB != 10 && !strings.Contains(*w.Text, "TEST ONLY") {
			t.Errorf("not plainly a test: %+v", w)
		}
	}
	if w := warnings[4]; len(w.Areas) != 2 || w.Language != "ar" {
		t.Errorf("got %+v", w)
	}
}

func TestRadioKeepsRealTime(t *testing.T) {
	r, err := sdr.OpenRadio("demo")
	if err != nil {
		t.Fatal(err)
	}
	if err := r.Tune(sdr.Tuning{Rate: 1e3}); !errors.As(err, new(*sdr.SpecError)) {
		t.Errorf("a rate of 1 ksps gave %v", err)
	}
	start := time.Now()
	if err := r.Tune(sdr.Tuning{Rate: ownRate}); err != nil {
		t.Fatal(err)
	}
	buf := make([]byte, 1<<20)
	for samples := 0; samples < ownRate/10; {
		chunk, err := r.Read(buf)
		if err != nil || chunk.Changed != (samples == 0) {
			t.Fatalf("after %d samples: %+v, %v", samples, chunk, err)
		}
		samples += chunk.Samples
	}
	if took := time.Since(start); took < 99*time.Millisecond {
		t.Errorf("100 ms of samples came in %v", took)
	}
	if err := r.Close(); err != nil {
		t.Fatal(err)
	}
	if _, err := r.Read(buf); err == nil || errors.Is(err, io.EOF) {
		t.Errorf("a read after Close gave %v", err)
	}
}
