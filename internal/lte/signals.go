package lte

import (
	"math"
	"math/bits"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/dsp/fec"
)

// SyncLen is the subcarriers of PSS and SSS.
const SyncLen = 62

// CRS returns the reference signals of one symbol (TS 36.211 6.10.1.1).
func (c Cell) CRS(subframe, l int) []complex64 {
	const maxRB = 110
	perSlot := c.Symbols() / 2
	slot := 2*subframe + l/perSlot
	cinit := (7*(slot+1)+l%perSlot+1)*(2*c.PCI+1)<<10 + 2*c.PCI
	if !c.ExtendedCP {
		cinit++
	}
	var signs [4 * maxRB]float32
	fec.GoldSigns(signs[:], uint32(cinit))
	r := make([]complex64, 2*c.PRB)
	for m := range r {
		i := 2 * (m + maxRB - c.PRB)
		r[m] = complex(signs[i], signs[i+1]) / math.Sqrt2
	}
	return r
}

// Pilots keeps one cell's reference signals, each from when it is first needed.
type Pilots [10][MaxSymbols][]complex64

// Of returns cell.CRS(subframe, l).
func (p *Pilots) Of(cell Cell, subframe, l int) []complex64 {
	if p[subframe][l] == nil {
		p[subframe][l] = cell.CRS(subframe, l)
	}
	return p[subframe][l]
}

// PilotShift returns what refers an impulse response of so many taps, negative delays
// last, from pilots that start at some subcarrier to pilots that start so many lower.
func PilotShift(taps, subcarriers int) []complex64 {
	shift := make([]complex64, taps)
	for i := range shift {
		delay := (i+taps/2)%taps - taps/2
		shift[i] = complex64(dsp.Turn(float64(subcarriers*delay) / float64(6*taps)))
	}
	return shift
}

// PSSRoots are the Zadoff-Chu roots by N_ID^(2) (TS 36.211 table 6.11.1.1-1).
var PSSRoots = [...]int{25, 29, 34}

// PSS returns the sequence of a root, less its element at DC (TS 36.211 6.11.1.1).
func PSS(root int) (d [SyncLen]complex64) {
	for i := range d {
		n := i + i/(SyncLen/2)
		d[i] = complex64(dsp.Turn(-float64(root*n*(n+1)) / 126))
	}
	return d
}

// SSS returns a cell's sequence in the first or second half of a frame, 0 or 1 (TS 36.211 6.11.2.1).
func SSS(pci, half int) (d [SyncLen]complex64) {
	// The three m-sequences, x(0) being the lowest bit.
	s, c, z := mSequence(0b00101), mSequence(0b01001), mSequence(0b10111)
	group, id := pci/3, pci%3
	q := (group + group/30*(group/30+1)/2) / 30
	m := group + q*(q+1)/2
	shifts := [2]int{m % 31, (m%31 + m/31 + 1) % 31}
	even, odd := shifts[half], shifts[1-half]
	sign := func(x uint64) complex64 { return complex(float32(1-2*int(x&1)), 0) }
	for n := range 31 {
		d[2*n] = sign(s>>(n+even) ^ c>>(n+id))
		d[2*n+1] = sign(s>>(n+odd) ^ c>>(n+id+3) ^ z>>(n+even%8))
	}
	return d
}

// mSequence returns two periods of the sequence in which x(i+5) is the sum of the x(i+j) that taps selects.
func mSequence(taps uint64) uint64 {
	x := uint64(1) << 4
	for i := range 64 - 5 {
		x |= uint64(bits.OnesCount64(x>>i&taps)&1) << (i + 5)
	}
	return x
}

// SyncSymbols returns the symbols of a subframe that hold SSS and PSS, or -1 (TS 36.211 6.11.1.2 and 6.11.2.2).
func (c Cell) SyncSymbols(subframe int) (sss, pss int) {
	switch {
	case c.TDD && subframe%5 == 0:
		return c.Symbols() - 1, -1
	case c.TDD && subframe%5 == 1:
		return -1, 2
	case subframe%5 == 0:
		return c.Symbols()/2 - 2, c.Symbols()/2 - 1
	}
	return -1, -1
}
