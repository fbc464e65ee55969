package cellsearch

import (
	"math/cmplx"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
)

// A channel estimate is the mean over so many subcarriers to each side. An echo 2 µs late
// loses 1.6 dB to the narrow one. The wide one keeps little but the first path, and a quarter of the noise.
const narrowMean, wideMean = 5, 20

// A layout is a place of SSS and PSS in the half-frame (TS 36.211 6.11.1.2 and 6.11.2.2).
type layout struct {
	tdd, extendedCP bool
	gap             int // samples from SSS to PSS
	pss             int // samples from the half-frame's start to PSS
	prefix          int
}

// layouts count samples at narrowRate: a symbol is 128, with a prefix of 9 (10 at a slot's start) or 32.
var layouts = [...]layout{
	{false, false, 137, 832, 9},
	{false, true, 160, 832, 32},
	{true, false, 412, 2204, 9},
	{true, true, 480, 2272, 32},
}

// An identity is one reading of a peak's SSS.
type identity struct {
	pci      int
	root     int
	layout   layout
	mirrored bool
	parity   int // 1 if the first half-frame is a frame's second
	course   course
	freq     float64
	// score is the correlation's power over what noise would give.
	score float32
	turn  complex64 // of SSS from PSS, by the frequency error
}

// identify returns the best reading, among those that are new, of the SSS that goes with a PSS.
func (s *Searcher) identify(root int, freq float64, t course, mirrors []bool) identity {
	// sums holds SSS, equalised by PSS, over the even half-frames and then the odd.
	var sums [len(layouts)][2 * syncLen]complex64
	var channel, y [syncLen]complex64
	for half := range s.halves {
		s.subcarriers(&channel, t.index(half), freq)
		level := dsp.Energy(channel[:]) + tiny
		dsp.MulConj(channel[:], channel[:], s.sequences.pss[root][:])
		// A faint cell needs the wide mean and one with long echoes the narrow, and their sum serves both.
		y = channel
		smooth(&y, wideMean)
		smooth(&channel, narrowMean)
		dsp.Add(channel[:], channel[:], y[:])
		for i, l := range &layouts {
			s.subcarriers(&y, t.index(half)-l.gap, freq)
			// Each half-frame counts by its noise, so that a burst in one does not drown the rest.
			weight := 1 / max(level, dsp.Energy(y[:]))
			dsp.MulConj(y[:], y[:], channel[:])
			dsp.AddScaled(sums[i][half%2*syncLen:][:syncLen], y[:], weight)
		}
	}

	var best identity
	for i, l := range &layouts {
		for _, mirrored := range mirrors {
			id := identity{root: root, layout: l, mirrored: mirrored, course: t, freq: freq}
			s.matchSSS(&best, id, sums[i])
		}
	}
	return best
}

// matchSSS tries each group and parity for id, and keeps the best in best.
func (s *Searcher) matchSSS(best *identity, id identity, sum [2 * syncLen]complex64) {
	sec := sector(id.root, id.mirrored)
	if sec < 0 {
		return
	}
	if id.mirrored {
		slices.Reverse(sum[:syncLen])
		slices.Reverse(sum[syncLen:])
	}
	dsp.Mul(sum[:], sum[:], s.sequences.sector[sec][:])
	energy := dsp.Energy(sum[:]) + tiny
	for id.parity = range 2 {
		for group := range groups {
			id.pci = sectors*group + sec
			id.turn = dsp.DotConj(sum[:], s.sequences.group[group][:])
			id.score = dsp.Power(id.turn) / energy
			if id.score > best.score && !s.known(id.pci) {
				*best = id
			}
		}
		for k := range syncLen {
			sum[k], sum[k+syncLen] = sum[k+syncLen], sum[k]
		}
	}
}

// subcarriers demodulates the symbol at index at, for a carrier at freq.
func (s *Searcher) subcarriers(dst *[syncLen]complex64, at int, freq float64) {
	cycles := -freq / narrowRate
	dsp.Rotate(s.symbol[:], s.x[at:at+symbolLen], dsp.Turn(cycles*float64(at)), dsp.Turn(cycles))
	demodulate(s.small, dst, &s.symbol)
}

// smooth replaces each subcarrier by the mean of those within reach.
func smooth(h *[syncLen]complex64, reach int) {
	var sums [syncLen + 1]complex64
	for k, v := range h {
		sums[k+1] = sums[k] + v
	}
	for k := range h {
		from, to := max(k-reach, 0), min(k+reach+1, syncLen)
		v, scale := sums[to]-sums[from], 1/float32(to-from)
		h[k] = complex(real(v)*scale, imag(v)*scale)
	}
}

// sss returns id's sequence in one half-frame, as the input holds it.
func (s *Searcher) sss(id *identity, half int) (d [syncLen]complex64) {
	dsp.Mul(d[:], s.sequences.group[id.pci/sectors][(half+id.parity)%2*syncLen:], s.sequences.sector[id.pci%sectors][:])
	if id.mirrored {
		slices.Reverse(d[:])
	}
	return d
}

// turnedFreq returns the nearest frequency that explains the turn between SSS and PSS.
func (id *identity) turnedFreq() float64 {
	return id.freq - dsp.Cycles(complex128(id.turn))*narrowRate/float64(id.layout.gap)
}

// refineFreq reads the frequency from the turn between SSS and PSS. Where they
// lie symbols apart that has aliases, of which the true one gathers most power.
func (s *Searcher) refineFreq(id *identity) {
	nearest, alias := id.turnedFreq(), narrowRate/float64(id.layout.gap)
	var most float32
	for _, freq := range [...]float64{nearest, nearest - alias, nearest + alias} {
		var power float32
		var y, z [syncLen]complex64
		for half := range s.halves {
			d := s.sss(id, half)
			s.subcarriers(&y, id.course.index(half), freq)
			s.subcarriers(&z, id.course.index(half)-id.layout.gap, freq)
			dsp.MulConj(y[:], y[:], s.sequences.pss[id.root][:])
			dsp.MulConj(z[:], z[:], d[:])
			level := dsp.Energy(y[:]) + dsp.Energy(z[:]) + tiny
			dsp.Add(y[:], y[:], z[:])
			smooth(&y, narrowMean)
			power += dsp.Energy(y[:]) / level
		}
		if power > most {
			id.freq, most = freq, power
		}
	}
	id.turn = complex(float32(cmplx.Abs(complex128(id.turn))), 0)
}

// cancelSSS takes a cell's SSS out of x, and adds the channel that it shows to s.channels.
func (s *Searcher) cancelSSS(id *identity) {
	var channel [syncLen]complex64
	for half := range s.halves {
		at, d := id.course.index(half)-id.layout.gap, s.sss(id, half)
		s.subcarriers(&channel, at, id.freq)
		dsp.MulConj(channel[:], channel[:], d[:])
		smooth(&channel, narrowMean)
		s.subtract(id, at, &channel, &d)
		dsp.Add(s.channels[half][:], s.channels[half][:], channel[:])
	}
}

// cancelPSS takes out the PSS of the cells in s.channels, and leaves that of any neighbour yet to be found.
func (s *Searcher) cancelPSS(id *identity) {
	for half := range s.halves {
		channel := &s.channels[half]
		dsp.Rotate(channel[:], channel[:], dsp.Turn(-dsp.Cycles(complex128(id.turn))), 1)
		s.subtract(id, id.course.index(half), channel, &s.sequences.pss[id.root])
		clear(channel[:])
	}
}

func (s *Searcher) subtract(id *identity, at int, channel, sent *[syncLen]complex64) {
	var y [syncLen]complex64
	dsp.Mul(y[:], channel[:], sent[:])
	modulate(s.small, &s.symbol, &y)
	cycles := id.freq / narrowRate
	dsp.Rotate(s.symbol[:], s.symbol[:], -dsp.Turn(cycles*float64(at)), dsp.Turn(cycles))
	body, prefix := s.x[at:at+symbolLen], s.x[at-id.layout.prefix:at]
	dsp.Add(body, body, s.symbol[:])
	dsp.Add(prefix, prefix, s.symbol[symbolLen-len(prefix):])
}
