package sdr_test

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/input/reread"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

func recordAir(t *testing.T, radio testcell.Radio, cells ...testcell.Config) []byte {
	t.Helper()
	air, err := testcell.New(radio, cells...)
	if err != nil {
		t.Fatal(err)
	}
	raw, err := air.Record(30 * time.Millisecond)
	if err != nil {
		t.Fatal(err)
	}
	return raw
}

func TestAPipeOfWhichNothingIsSaid(t *testing.T) {
	for format, rate := range map[sdr.Format]float64{sdr.CS8: 2e6, sdr.CU8: 2.4e6, sdr.CS16: 2.7e6, sdr.CF32: 1.92e6} {
		raw := recordAir(t, testcell.Radio{Rate: rate, Format: format, SNRdB: 10, PPM: 30}, testcell.Config{Cell: lte.Cell{PRB: 6}, Filler: true})
		rec, err := sdr.OpenStream(bytes.NewReader(raw), "pipe", sdr.Overrides{})
		if err != nil {
			t.Fatal(err)
		}
		if info := rec.Info(); info.Format != format || info.Rate != rate {
			t.Errorf("got %+v, want format %v at %v", info, format, rate)
		}
		if notes := strings.Join(rec.Notes(), " "); !strings.Contains(notes, "look like c") || !strings.Contains(notes, "Msps") {
			t.Errorf("the notes do not say what was assumed: %q", notes)
		}
		var got []byte
		for dst := make([]byte, 4096); err == nil; {
			var chunk sdr.Chunk
			chunk, err = rec.Read(dst)
			got = append(got, dst[:chunk.Samples*format.Size()]...)
		}
		if !errors.Is(err, io.EOF) || !bytes.Equal(got, raw) || rec.Close() != nil {
			t.Errorf("the samples that showed the rate did not come back; error %v", err)
		}
	}
}

func TestAFileCanBeReadAgain(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.cs8")
	if err := os.WriteFile(path, []byte("abcdef"), 0o600); err != nil {
		t.Fatal(err)
	}
	rec, err := sdr.OpenFile(path, sdr.Overrides{Rate: 5e6})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = rec.Close() }()
	again, got := reread.From(rec), make([]byte, 2)
	if again == nil {
		t.Fatal("it cannot")
	}
	if _, err := again.ReadAt(got, 4); err != nil || string(got) != "ef" {
		t.Errorf("got %q, error %v", got, err)
	}
}

func TestNoiseStillNeedsARate(t *testing.T) {
	if _, err := sdr.OpenStream(bytes.NewReader(recordAir(t, testcell.Radio{Rate: 5e6})), "pipe", sdr.Overrides{}); !errors.Is(err, sdr.ErrNoRate) {
		t.Errorf("got %v", err)
	}
}
