package acquire

import (
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp/samplerate"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/cellsearch"
)

// The sweep finds the carriers that show no plateau: one that is wider than the input, or a TDD
// cell's under a loud uplink. It goes through the input's width in strides of one search.

const (
	strideHz = 2 * cellsearch.MaxSpreadHz
	// busyDB is the least height above the floor at which a stride may hold a cell.
	busyDB = 1
	// newsDB is the rise since its last search for which a stride does not wait its turn.
	newsDB = 3
	// With no cell to follow, a pass glances at idleStrides busy ones, which covers 20 MHz in
	// 13 s. With one, a pass in busySweepEvery glances at one.
	idleStrides, busySweepEvery = 3, 16
	// A cell that fills the input has no height, so a pass in blindEvery looks at a stride whatever its height.
	blindEvery = 3
	// wholeSweep is the half-frames that the strides share when all are searched. It gives each a glance at 20 Msps.
	wholeSweep = 100
	// prefixTicks show the cyclic prefixes of an idle cell that fills the input from some 3 dB.
	prefixTicks = 2
)

type stride struct {
	hz float64
	// Its height above the floor in the last spectrum, and when it was last searched.
	heightDB, searchedDB float64
	searched             bool
	// suspect says that it has not been searched since prefixes were heard that no cell explains.
	suspect bool
}

// newStrides lists them from the centre outwards, on alternate sides, as far as the synchronisation signals fit.
func newStrides(rate float64) []stride {
	strides, edge := []stride{{}}, rate/2-cellsearch.SyncHz
	for hz := strideHz; hz-cellsearch.MaxSpreadHz < edge; hz += strideHz {
		strides = append(strides, stride{hz: min(hz, edge)}, stride{hz: -min(hz, edge)})
	}
	return strides
}

// open reports whether part of a stride lies outside the followed cells.
func (f *Finder) open(s stride) bool {
	return !f.covered(s.hz-cellsearch.MaxSpreadHz) || !f.covered(s.hz+cellsearch.MaxSpreadHz)
}

// hasRoom reports whether the input could hold another carrier.
func (f *Finder) hasRoom() bool { return slices.ContainsFunc(f.strides, f.open) }

// measure takes the spectrum of the latest samples.
func (f *Finder) measure(blocks int) {
	f.spectrum.Measure(f.ticksAgo(freshTicks), f.in.Ring.End(), blocks)
	for i := range f.strides {
		f.strides[i].heightDB = f.spectrum.HeightDB(f.strides[i].hz)
	}
	f.hasNews = true
}

// alone reports whether no cell of any technology is followed.
func (f *Finder) alone() bool { return len(f.cells) == 0 && len(f.in.Taken) == 0 }

// sweep searches the strides whose turn it is, and marks those that cannot wait for it.
func (f *Finder) sweep() {
	switch {
	case f.alone() && f.suspects():
		// The signal may be no LTE cell's, and stay.
		f.nextSuspicion = f.passes + deepestEvery
		for i := range f.strides {
			f.strides[i].suspect = i > 0 // the centre has its own searches
		}
	case f.alone() && f.every(blindEvery):
		f.searchStride(&f.strides[1+f.passes/blindEvery%(len(f.strides)-1)], routine)
	}
	switch {
	case f.opt.Survey && f.passes == 0, len(f.cells) == 0 && f.in.Ended:
		f.takeTurns(len(f.strides), func(s *stride) bool { return !s.searched })
	case len(f.cells) == 0:
		f.takeTurns(idleStrides, anyStride)
	case f.every(busySweepEvery):
		f.takeTurns(1, anyStride)
	}
}

func anyStride(*stride) bool { return true }

// takeTurns glances at so many of the busy strides that are wanted.
func (f *Finder) takeTurns(turns int, wanted func(*stride) bool) {
	for left := len(f.strides); left > 0 && turns > 0; left-- {
		s := &f.strides[f.turn]
		f.turn = (f.turn + 1) % len(f.strides)
		if s.heightDB > busyDB && f.open(*s) && !s.suspect && wanted(s) {
			turns--
			f.searchStride(s, glance)
		}
	}
}

// suspects reports whether to search everywhere for a cell that the spectrum does not show.
// Wherever that lies, its cyclic prefixes betray it. A short input is worth it in any case.
func (f *Finder) suspects() bool {
	return f.in.Ended && f.holdsAll() || f.passes >= f.nextSuspicion && f.hearsPrefixes()
}

func (f *Finder) hearsPrefixes() bool {
	f.recent = f.latest(f.recent, int64(prefixTicks*f.in.TickLen))
	return samplerate.Fits(f.recent, f.in.Info.Rate)
}

// latest returns up to n of the newest samples, in dst if they fit.
func (f *Finder) latest(dst []complex64, n int64) []complex64 {
	n = min(n, f.in.Ring.End()-f.in.Ring.Start())
	dst = slices.Grow(dst[:0], int(n))[:n]
	f.in.Ring.Read(dst, f.in.Ring.End()-n)
	return dst
}

// sweepNews searches a stride that cannot wait its turn. One in each tick
// covers the width while the ring can still go back, and delays no event.
func (f *Finder) sweepNews() {
	for f.hasNews {
		next := f.mostUrgent()
		switch f.hasNews = next != nil; {
		case next == nil:
		case !next.suspect:
			f.searchStride(next, glance)
		default:
			next.suspect = false
			f.searchStride(next, min(max(wholeSweep/len(f.strides), glance), stare))
		}
		if !f.in.Ended {
			return
		}
	}
}

// mostUrgent returns the stride that has risen most with no cell to explain it, or else the suspect one nearest the centre, or nil.
func (f *Finder) mostUrgent() (next *stride) {
	most := float64(newsDB)
	for i := range f.strides {
		s := &f.strides[i]
		s.suspect = s.suspect && (f.alone() || f.opt.Survey)
		if !f.open(*s) {
			s.heightDB, s.searchedDB = 0, 0 // what follows this cell is news
		} else if rise := s.heightDB - s.searchedDB; rise > most {
			next, most = s, rise
		} else if s.suspect && next == nil {
			next = s
		}
	}
	return next
}

func (f *Finder) searchStride(s *stride, halfFrames int) {
	s.searched, s.searchedDB = true, s.heightDB
	f.searchAt(s.hz, cellsearch.MaxSpreadHz, halfFrames)
}
