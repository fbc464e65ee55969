package testcell

import (
	"math"
	"math/cmplx"

	"github.com/lte-warnmon/lte-warnmon/internal/lte"
)

// pilotShift returns the first subcarrier of a port's reference signals in symbol l (TS 36.211 6.10.1.2).
func pilotShift(c lte.Cell, port, l int) (k int, sent bool) {
	slot, l := l/slotSymbols(c), l%slotSymbols(c)
	var v [4]int
	switch {
	case port < 2 && l == 0:
		v = [4]int{0: 0, 1: 3}
	case port < 2 && l == slotSymbols(c)-3:
		v = [4]int{0: 3, 1: 0}
	case port >= 2 && l == 1:
		v = [4]int{2: 3 * slot, 3: 3 + 3*slot}
	default:
		return 0, false
	}
	return (v[port] + c.PCI%6) % 6, true
}

// pilotMask has bit k%6 set where one of the first ports has a reference signal in symbol l.
func pilotMask(c lte.Cell, ports, l int) int {
	mask := 0
	for port := range ports {
		if k, sent := pilotShift(c, port, l); sent {
			mask |= 1 << k
		}
	}
	return mask
}

// pilots returns the reference sequence of a symbol (TS 36.211 6.10.1.1).
func pilots(c lte.Cell, subframe, l int) []complex64 {
	slot, l := 2*subframe+l/slotSymbols(c), l%slotSymbols(c)
	seed := (7*(slot+1)+l+1)*(2*c.PCI+1)<<10 + 2*c.PCI
	if !c.ExtendedCP {
		seed++
	}
	const widest = 110
	return qpsk(nil, scramble(make([]byte, 4*widest), seed))[widest-c.PRB:][:2*c.PRB]
}

// pssSymbol returns the symbol of a subframe that holds PSS, or -1 (TS 36.211 6.11.1.2).
func pssSymbol(c lte.Cell, subframe int) int {
	switch {
	case c.TDD && subframe%5 == 1:
		return 2
	case !c.TDD && subframe%5 == 0:
		return slotSymbols(c) - 1
	}
	return -1
}

// sssSymbol returns the symbol of a subframe that holds SSS, or -1 (TS 36.211 6.11.2.2).
func sssSymbol(c lte.Cell, subframe int) int {
	switch {
	case subframe%5 != 0:
		return -1
	case c.TDD:
		return c.Symbols() - 1
	}
	return slotSymbols(c) - 2
}

// pss follows TS 36.211 6.11.1.1.
func pss(pci int) (d [62]complex64) {
	root := [3]int{25, 29, 34}[pci%3]
	for i := range d {
		n := i + i/31
		d[i] = complex64(cmplx.Rect(1, -math.Pi*float64(root*n*(n+1))/63))
	}
	return d
}

// sss follows TS 36.211 6.11.2.1.
func sss(pci, subframe int) (d [62]complex64) {
	s, c, z := mSequence(2, 0), mSequence(3, 0), mSequence(4, 2, 1, 0)
	id1, id2 := pci/3, pci%3
	q := (id1 + id1/30*(id1/30+1)/2) / 30
	m := id1 + q*(q+1)/2
	first := m % 31
	second := (first + m/31 + 1) % 31
	if subframe == 5 {
		first, second = second, first
	}
	for n := range 31 {
		d[2*n] = s[(n+first)%31] * c[(n+id2)%31]
		d[2*n+1] = s[(n+second)%31] * c[(n+id2+3)%31] * z[(n+first%8)%31]
	}
	return d
}

// mSequence returns 1-2x, where x starts 0, 0, 0, 0, 1 and x(i+5) sums x(i+tap).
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

// pbchElements follows TS 36.211 6.6.4, which leaves room for the reference signals of four ports.
func pbchElements(c lte.Cell) []element {
	var elements []element
	for l := slotSymbols(c); l < slotSymbols(c)+4; l++ {
		for k := 6*c.PRB - 36; k < 6*c.PRB+36; k++ {
			if pilotMask(c, 4, l)>>(k%6)&1 == 0 {
				elements = append(elements, element{l, k})
			}
		}
	}
	return elements
}

// qpskPoints is TS 36.211 table 7.1.2-1.
var qpskPoints = [4]complex64{
	(1 + 1i) / math.Sqrt2, (1 - 1i) / math.Sqrt2, (-1 + 1i) / math.Sqrt2, (-1 - 1i) / math.Sqrt2,
}

// qpsk appends the symbols of some bits.
func qpsk(dst []complex64, bits []byte) []complex64 {
	for i := 0; i < len(bits); i += 2 {
		dst = append(dst, qpskPoints[bits[i]<<1|bits[i+1]])
	}
	return dst
}
