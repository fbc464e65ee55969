package phy_test

import (
	"bytes"
	"errors"
	"io"
	"math"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/bch"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/ltetest"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
	"github.com/lte-warnmon/lte-warnmon/phy"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

const ms = time.Millisecond

func TestSearchPlacesACellOffCentre(t *testing.T) {
	c := testcell.Config{Cell: lte.Cell{PCI: 377, PRB: 15, Ports: 2, TDD: true, ExtendedCP: true}, Path: testcell.Path{OffsetHz: 1e6, Skip: 3300 * time.Microsecond}}
	samples, err := testcell.Hear(50*ms, testcell.Radio{Rate: 5e6, SNRdB: 5, ErrorHz: -61e3}, c)
	if err != nil {
		t.Fatal(err)
	}
	trackers, err := phy.Search(samples, 1e6)
	if err != nil || len(trackers) == 0 {
		t.Fatal("no cell: ", err)
	}
	got, want := trackers[0], phy.Cell{PCI: 377, PRB: 6, TDD: true, ExtendedCP: true}
	if got.Cell() != want || math.Abs(got.OffsetHz()-939e3) > 100 {
		t.Errorf("got %+v at %.0f Hz", got.Cell(), got.OffsetHz())
	}
	// The samples hold subframes 4 to 52 whole, and a loop that is left goes on with the next.
	var numbers []int
	for range 2 {
		for s := range got.Subframes() {
			if numbers = append(numbers, s.Number()); len(numbers) == 7 {
				break
			}
		}
	}
	if len(numbers) != 49 || numbers[0]%10 != 4 || numbers[48] != numbers[0]+48 {
		t.Errorf("got subframes %v", numbers)
	}
	for _, hz := range []float64{2.5e6, -3e6, math.NaN()} {
		if _, err := phy.Search(samples, hz); err == nil {
			t.Errorf("a search at %g Hz is not refused", hz)
		}
	}
}

// A log-likelihood ratio of Gaussian noise has a variance of twice its mean.
func TestSoftBitsAreLogLikelihoodRatios(t *testing.T) {
	for _, ports := range []int{1, 2, 4} {
		cell := lte.Cell{PCI: 9, PRB: 15, Ports: ports, NgSixths: 1}
		tracker := ltetest.Follow(t, 100*ms, testcell.Radio{SNRdB: 3}, testcell.Config{Cell: cell, StartSFN: 1020})
		sent := bch.NewEncoder(cell, 1<<21)
		soft := make([]float32, 2*len(sent.Elements))
		var sum, squares, n float64
		for s := range tracker.Subframes() {
			if s.Expect(cell.Symbols()); s.Number()%10 != 0 {
				continue
			}
			s.Data(soft, sent.Elements, ports)
			for i, sign := range sent.Signs(s.Number() / 10 % 1024) {
				v := float64(soft[i] * sign)
				sum, squares, n = sum+v, squares+v*v, n+1
			}
		}
		if mean := sum / n; mean < 1 || math.Abs((squares/n-mean*mean)/(2*mean)-1) > 0.25 {
			t.Errorf("%d ports: mean %.2f, variance %.2f", ports, mean, squares/n-mean*mean)
		}
	}
}

func TestConfigureRefusesWhatNoMIBGives(t *testing.T) {
	tracker := ltetest.Find(t, 20*ms, testcell.Radio{SNRdB: 20}, testcell.Config{Cell: lte.Cell{PRB: 6}})
	good := phy.Cell{PRB: 6, Ports: 1, NgSixths: 1}
	for cell, sfn := range map[phy.Cell]int{
		good: 1024, {PRB: 6, Ports: 2, NgSixths: 1}: -1, {PRB: 7, Ports: 1, NgSixths: 1}: 0, {PRB: 6, Ports: 3, NgSixths: 1}: 0,
		{PRB: 6, Ports: 1}: 0, {PRB: 6, Ports: 1, NgSixths: 99}: 0, {PCI: -1, PRB: 6, Ports: 1, NgSixths: 1}: 0,
	} {
		if tracker.Configure(cell, sfn) == nil {
			t.Errorf("%+v in frame %d is not refused", cell, sfn)
		}
	}
	if err := tracker.Configure(good, 0); err != nil || tracker.Cell() != good {
		t.Errorf("got %+v, %v", tracker.Cell(), err)
	}
}

func TestLoadKeepsWhatCameAndStatesItsLimits(t *testing.T) {
	failure := errors.New("unplugged")
	load := func(rate float64, d time.Duration, tail io.Reader) (phy.Samples, error) {
		source, err := sdr.OpenStream(io.MultiReader(bytes.NewReader(bytes.Repeat([]byte{1, 2, 3, 4}, 1e6)), tail), "", sdr.Overrides{Format: "cs8", Rate: rate})
		if err != nil {
			t.Fatal(err)
		}
		return phy.Load(source, d)
	}
	if s, err := load(2e6, 7*ms, iotest.ErrReader(failure)); err != nil || s.Start() != 0 || s.End() != 14000 {
		t.Errorf("7 ms: %v", err)
	}
	if s, err := load(2e6, 2*time.Second, strings.NewReader("")); err != nil || s.End() != 2e6 {
		t.Errorf("a source that ends: %v", err)
	}
	if s, err := load(2e6, 2*time.Second, iotest.ErrReader(failure)); !errors.Is(err, failure) || s.End() != 2e6 {
		t.Errorf("a source that fails: %v", err)
	}
	for d, rate := range map[time.Duration]float64{0: 2e6, time.Hour: 2e6, ms: 1e6} {
		if _, err := load(rate, d, strings.NewReader("")); err == nil {
			t.Errorf("%v at %g samples a second is not refused", d, rate)
		}
	}
}
