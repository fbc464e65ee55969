package acquire

import "github.com/lte-warnmon/lte-warnmon/internal/input/rat"

// The sweep finds the carriers that show no plateau, such as a TDD cell's under
// a loud uplink. It goes through the input's width in strides of one search.

const (
	// busyDB is the least height above the floor at which a stride may hold a cell.
	busyDB = 1
	// newsDB is the rise since its last search for which a stride does not wait its turn.
	newsDB = 3
)

type stride struct {
	hz float64
	// Its height above the floor in the last spectrum, and when it was last searched.
	heightDB, searchedDB float64
}

// newStrides lists them from the centre outwards, on alternate sides. An input with room for only one carrier has none.
func newStrides(rate float64) []stride {
	if rate <= 1.5*rat.MinRate {
		return nil
	}
	strides := make([]stride, int(rate/(2*tunerErrorHz)))
	for i := range strides {
		strides[i].hz = float64((i+1)/2*(1-i%2*2)) * 2 * tunerErrorHz
	}
	return strides
}

// measure takes the spectrum of the latest samples.
func (f *Finder) measure(blocks int) {
	f.spectrum.Measure(max(f.in.Ring.Start(), f.in.Ring.End()-int64(look*f.in.TickLen)), f.in.Ring.End(), blocks)
	for i := range f.strides {
		f.strides[i].heightDB = f.spectrum.HeightDB(f.strides[i].hz)
	}
	f.hasNews = true
}

// sweep searches the busy strides whose turn it is.
func (f *Finder) sweep() {
	turns := 0
	switch {
	case f.opt.Survey && f.passes == 0, len(f.cells) == 0 && f.in.Ended:
		turns = len(f.strides)
	case len(f.cells) == 0:
		turns = 8
	case f.passes%16 == 15:
		turns = 1
	}
	for left := len(f.strides); left > 0 && turns > 0; left-- {
		s := &f.strides[f.turn]
		f.turn = (f.turn + 1) % len(f.strides)
		if s.heightDB > busyDB && !f.covered(s.hz) {
			turns--
			f.searchStride(s)
		}
	}
}

// sweepNews searches the stride that has risen most with no cell to explain it. One
// in each tick covers the width while the ring can still go back, and delays no event.
func (f *Finder) sweepNews() {
	for f.hasNews {
		var next *stride
		most := float64(newsDB)
		for i := range f.strides {
			if s := &f.strides[i]; f.covered(s.hz) {
				s.heightDB, s.searchedDB = 0, 0 // what follows this cell is news
			} else if rise := s.heightDB - s.searchedDB; rise > most {
				next, most = s, rise
			}
		}
		if f.hasNews = next != nil; f.hasNews {
			f.searchStride(next)
		}
		if !f.in.Ended {
			return
		}
	}
}

func (f *Finder) searchStride(s *stride) {
	s.searchedDB = s.heightDB
	f.searchAt(s.hz, tunerErrorHz, glance)
}
