package acquire

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp/samplerate"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/cellsearch"
	"github.com/lte-warnmon/lte-warnmon/internal/units"
)

const (
	// enoughSeconds hold a whole PBCH wherever they start: a frame, and the PBCH's own subframe.
	enoughSeconds = 0.011
	// examinedSamples are what the rate is checked on: 4 ms at the highest.
	examinedSamples = 1 << 18
	// wrongRate is an error that no crystal has and no tracker follows.
	wrongRate = 200e-6
)

// A witness remembers the cells whose synchronisation signals were surely heard.
type witness struct{ heard []hearing }

type hearing struct {
	sighting
	mirrored bool
	tried    bool // a PBCH of it was read
}

func (w *witness) index(find cellsearch.Find) int {
	return slices.IndexFunc(w.heard, func(h hearing) bool { return h.is(sightingOf(find)) })
}

func (w *witness) hear(find cellsearch.Find) {
	if find.Sure && len(w.heard) < rat.MaxCells && w.index(find) < 0 {
		w.heard = append(w.heard, hearing{sighting: sightingOf(find), mirrored: find.Sync.Mirrored})
	}
}

func (w *witness) try(find cellsearch.Find) {
	if i := w.index(find); i >= 0 {
		w.heard[i].tried = true
	}
}

// Seen says what an input held in which no cell was found.
func (f *Finder) Seen() string {
	rate, x := f.in.Info.Rate, f.latest(nil, examinedSamples)
	if !slices.ContainsFunc(x, func(v complex64) bool { return v != x[0] }) && len(f.witness.heard) == 0 && len(x) > 1 {
		return "The samples are all the same: the input is silent."
	}
	shown, ofdm := samplerate.Find(x)
	if ofdm && !shown.Allows(rate, wrongRate) {
		return fmt.Sprintf("The signal contradicts the sample rate: its cyclic prefixes show %s, not %s. Try --rate %s.",
			units.Rate(shown.Rate), units.Rate(rate), units.Flag(shown.Rate))
	}
	if seen := f.seenOfCells(); seen != "" {
		return seen
	}
	if short := f.shortness(); short != "" {
		return "No LTE synchronisation signals were heard, and " + short
	}
	if ofdm {
		return "An OFDM signal fits this sample rate, but no LTE synchronisation signals were heard. " +
			"It may be 5G, an uplink, or a cell whose centre lies outside the input."
	}
	f.spectrum.Measure(f.ticksAgo(freshTicks), f.in.Ring.End(), cellsearch.FineBlocks)
	if carriers := f.spectrum.Carriers(); len(carriers) > 0 {
		return fmt.Sprintf("A signal %s is as wide as a cell, but no LTE synchronisation signals were heard in it.", place(carriers[0].FreqHz))
	}
	return rat.OnlyNoise
}

// seenOfCells says why the cells that were heard gave no MIB, if any were.
func (f *Finder) seenOfCells() string {
	var others []string
	for _, h := range f.witness.heard {
		if f.opt.PCI != nil && *f.opt.PCI != h.pci {
			others = append(others, strconv.Itoa(h.pci))
			continue
		}
		if h.mirrored {
			h.hz = -h.hz
		}
		why := "its MIB did not decode. The cell is too faint, or the samples are distorted or have gaps."
		if short := f.shortness(); short != "" && !h.tried {
			why = short
		}
		return fmt.Sprintf("The PSS and SSS of PCI %d were heard %s, but %s", h.pci, place(h.hz), why)
	}
	if len(others) > 0 {
		return fmt.Sprintf("Only other cells were heard: PCI %s.", strings.Join(others, ", "))
	}
	return ""
}

// shortness says that the input need not hold a PBCH, if that is so.
func (f *Finder) shortness() string {
	seconds := float64(f.in.Ring.End()) / f.in.Info.Rate
	if seconds >= enoughSeconds {
		return ""
	}
	return fmt.Sprintf("the input is too short for a MIB: it lasts %.3g ms, and a MIB comes every 10 ms.", 1e3*seconds)
}

// place describes a frequency of the input, to a kilohertz.
func place(hz float64) string {
	switch hz = 1e3 * math.Round(hz/1e3); {
	case hz > 0:
		return units.Hz(hz) + " above the centre"
	case hz < 0:
		return units.Hz(-hz) + " below the centre"
	}
	return "at the centre"
}
