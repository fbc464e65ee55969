package conformance

import (
	"fmt"
	"slices"
	"sort"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// wanted is the share that a sweep's figure is for.
const wanted = 0.9

// threshold lowers the SNR a decibel at a time, and returns where the share falls through 90%.
func threshold(b *testing.B, fromDB float64, share func(snrDB float64) float64) float64 {
	above := share(fromDB)
	if above < wanted {
		b.Fatalf("only %.0f%% at %g dB, where the sweep starts", 100*above, fromDB)
	}
	for snrDB := fromDB - 1; ; snrDB-- {
		here := share(snrDB)
		if here < wanted {
			return snrDB + (wanted-here)/(above-here)
		}
		above = here
	}
}

// warningsRead returns the share of a cell's warnings that a receiver gives, over so many draws of noise and fading.
func warningsRead(b *testing.B, c testcell.Config, d time.Duration, snrDB float64, draws int) float64 {
	blocks, err := c.Blocks(d)
	must(b, err)
	var sent []testcell.Warning
	for _, block := range blocks {
		if w := block.Completes; w != nil && !slices.ContainsFunc(sent, func(s testcell.Warning) bool { return s.Serial == w.Serial }) {
			sent = append(sent, *w)
		}
	}
	read := 0
	for c.Seed = range uint64(draws) {
		for _, e := range only[*event.Warning](listen(b, d, rat.Options{RAT: "lte"}, testcell.Radio{SNRdB: snrDB, Seed: c.Seed}, c)) {
			if !slices.ContainsFunc(sent, func(w testcell.Warning) bool { return isOf(e, w) }) {
				b.Fatalf("at %g dB a warning was invented:%s", snrDB, show(e))
			}
			read++
		}
	}
	return float64(read) / float64(draws*len(sent))
}

// BenchmarkSensitivity reports the SNR of a resource element at which 90% of a test cell's warnings are read.
func BenchmarkSensitivity(b *testing.B) {
	// As a network would for the edge of its cell, these spend eight CCEs on a grant and a low code rate on a block.
	once, repeated := loaded(301, 25, 0), loaded(301, 15, 0)
	once.Grants = testcell.Grants{Aggregation: 8, CodeRate: 0.1}
	repeated.Grants = once.Grants
	once.SI.SegmentSize, once.Script[0].Repeats, once.Loop = 100, 1, 160*ms
	fading := once
	fading.Path.Fading, fading.Path.DopplerHz = testcell.EVA, 70
	for _, c := range []struct {
		name     string
		cell     testcell.Config
		duration time.Duration
		draws    int
		fromDB   float64
	}{
		{"once", once, 32 * once.Loop, 2, -2},
		{"once-fading", fading, 32 * once.Loop, 2, 2},
		{"repeated", repeated, 10 * time.Second, 10, -8},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				b.ReportMetric(threshold(b, c.fromDB, func(snrDB float64) float64 {
					return warningsRead(b, c.cell, c.duration, snrDB, c.draws)
				}), "dB")
			}
		})
	}
}

// BenchmarkAcquisition reports the SNR at which 90% of recordings of some length give their cell.
func BenchmarkAcquisition(b *testing.B) {
	const draws = 30
	for _, c := range []struct {
		name     string
		duration time.Duration
		offsetHz float64
		fromDB   float64
	}{
		{"11ms", 11 * ms, 50e3, 0}, {"80ms", 80 * ms, 50e3, -5}, {"80ms-off-centre", 80 * ms, 390e3, -5}, {"1s", time.Second, 50e3, -10},
	} {
		share := func(b *testing.B, snrDB float64) (found float64) {
			for i := range draws {
				cell := loaded(17*i, 6, c.offsetHz)
				radio := testcell.Radio{SNRdB: snrDB, PPM: 20, Seed: uint64(i)}
				if cells := only[*event.Cell](listen(b, c.duration, rat.Options{RAT: "lte"}, radio, cell)); len(cells) > 0 && *cells[0].PCI == cell.Cell.PCI {
					found++
				}
			}
			return found / draws
		}
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				b.ReportMetric(threshold(b, c.fromDB, func(snrDB float64) float64 { return share(b, snrDB) }), "dB")
			}
		})
	}
}

// BenchmarkNeighbours reports the most whole decibels under another cell at which 90% of a cell's SIB1s
// are read, and half. It gives -1 if they are not read even at equal power.
func BenchmarkNeighbours(b *testing.B) {
	// The stronger cell stands snrDB above the noise, so none is read as far under it as deepestDB.
	const d, snrDB, deepestDB = 800 * ms, 30, 40
	share := func(b *testing.B, r relation, fading testcell.Profile, load float64, underDB int) float64 {
		strong, weak := r.pair(lte.Cell{PRB: 25, Ports: 2}, load, float64(underDB), uint64(underDB))
		strong.Path.Fading, strong.Path.DopplerHz, weak.Path.Fading, weak.Path.DopplerHz = fading, 70, fading, 70
		radio := testcell.Radio{Format: sdr.CS16, SNRdB: snrDB, ErrorHz: -5500, PPM: 3, Seed: strong.Seed}
		read, _ := checkPair(b, d, strong, weak, listen(b, d, rat.Options{RAT: "lte", Blocks: true}, radio, strong, weak))
		return read
	}
	for _, channel := range []struct {
		name   string
		fading testcell.Profile
	}{{"still", nil}, {"fading", testcell.EVA}} {
		for _, load := range []float64{0, 0.5, 1} {
			for _, r := range relations {
				b.Run(fmt.Sprintf("%s/load=%g/%s", channel.name, load, r.name), func(b *testing.B) {
					for b.Loop() {
						shares := map[int]float64{}
						for _, least := range []float64{wanted, 0.5} {
							lost := sort.Search(deepestDB, func(underDB int) bool {
								if _, known := shares[underDB]; !known {
									shares[underDB] = share(b, r, channel.fading, load, underDB)
								}
								return shares[underDB] < least
							})
							b.ReportMetric(float64(lost-1), fmt.Sprintf("dB-for-%g%%", 100*least))
						}
					}
				})
			}
		}
	}
}
