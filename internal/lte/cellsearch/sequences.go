package cellsearch

import (
	"sync"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
)

const (
	syncLen = 62  // subcarriers of PSS and SSS
	groups  = 168 // values of N_ID^(1)
	sectors = 3   // values of N_ID^(2)
)

// roots are the Zadoff-Chu roots of PSS by N_ID^(2) (TS 36.211 table
// 6.11.1.1-1), then root 25 as it looks with I and Q swapped. Swapping turns
// the other two into each other.
var roots = [...]int{25, 29, 34, 38}

// sector returns the N_ID^(2) that a root stands for, or -1.
func sector(root int, mirrored bool) int {
	if mirrored {
		return [...]int{-1, 2, 1, 0}[root]
	}
	return [...]int{0, 1, 2, -1}[root]
}

// sequences holds the synchronisation signals.
type sequences struct {
	pss      [len(roots)][syncLen]complex64
	waveform [len(roots)][symbolLen]complex64
	// spectrum is the waveform's at the correlator's size, twice over so that any rotation is a slice.
	spectrum [len(roots)][2 * correlatorLen]complex64
	// An SSS is the product of a sequence for N_ID^(1) and one for N_ID^(2). Each holds subframe 0's, then subframe 5's.
	group  [groups][2 * syncLen]complex64
	sector [sectors][2 * syncLen]complex64
}

var loadSequences = sync.OnceValue(func() *sequences {
	s := new(sequences)
	small, large := dsp.NewFFT(symbolLen), dsp.NewFFT(correlatorLen)
	for r, u := range roots {
		// TS 36.211 6.11.1.1; the element at DC is left out.
		for i := range syncLen {
			n := i + i/(syncLen/2)
			s.pss[r][i] = complex64(dsp.Turn(-float64(u*n*(n+1)) / (2 * zadoffChuLen)))
		}
		modulate(small, &s.waveform[r], &s.pss[r])
		spectrum := s.spectrum[r][:correlatorLen]
		copy(spectrum, s.waveform[r][:])
		large.Forward(spectrum, spectrum)
		copy(s.spectrum[r][correlatorLen:], spectrum)
	}
	s.generateSSS()
	return s
})

// generateSSS follows TS 36.211 6.11.2.1.
func (s *sequences) generateSSS() {
	sTilde, cTilde, zTilde := mSequence(0, 2), mSequence(0, 3), mSequence(0, 1, 2, 4)
	for group := range groups {
		q := (group + group/30*(group/30+1)/2) / 30
		m := group + q*(q+1)/2
		shifts := [2]int{m % 31, (m%31 + m/31 + 1) % 31}
		for half := range 2 {
			even, odd := shifts[half], shifts[1-half]
			d := s.group[group][half*syncLen:]
			for n := range 31 {
				d[2*n], d[2*n+1] = sTilde[(n+even)%31], sTilde[(n+odd)%31]*zTilde[(n+even%8)%31]
			}
		}
	}
	for id := range s.sector {
		for n := range syncLen {
			s.sector[id][2*n], s.sector[id][2*n+1] = cTilde[(n+id)%31], cTilde[(n+id+3)%31]
		}
	}
}

// mSequence returns, as signs, the sequence in which x(i+5) is the sum of x(i+tap).
func mSequence(taps ...int) (signs [31]complex64) {
	x := [31 + 5]int{4: 1}
	for i := range signs {
		for _, tap := range taps {
			x[i+5] ^= x[i+tap]
		}
		signs[i] = complex(float32(1-2*x[i]), 0)
	}
	return signs
}

// modulate writes the symbol that demodulate turns back into these subcarriers.
func modulate(fft *dsp.FFT, dst *[symbolLen]complex64, subcarriers *[syncLen]complex64) {
	clear(dst[:])
	copy(dst[symbolLen-syncLen/2:], subcarriers[:syncLen/2])
	copy(dst[1:], subcarriers[syncLen/2:])
	fft.Inverse(dst[:], dst[:])
	dsp.Rotate(dst[:], dst[:], 1.0/symbolLen, 1)
}

// demodulate writes the subcarriers of a symbol, and overwrites the symbol.
func demodulate(fft *dsp.FFT, dst *[syncLen]complex64, symbol *[symbolLen]complex64) {
	fft.Forward(symbol[:], symbol[:])
	copy(dst[:], symbol[symbolLen-syncLen/2:])
	copy(dst[syncLen/2:], symbol[1:])
}
