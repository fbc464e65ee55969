package fec

import "math/bits"

const (
	goldSkip = 1600 // Nc
	goldWord = 24   // bits made in one step; the taps allow up to 28
)

// gold holds the next 31 bits of both m-sequences, the earliest lowest.
type gold struct{ x1, x2 uint32 }

// next returns n bits of the sequence, the earliest lowest.
func (g *gold) next(n uint) uint32 {
	x1, x2, mask := g.x1, g.x2, uint32(1)<<n-1
	g.x1 = x1>>n | (x1^x1>>3)&mask<<(31-n)
	g.x2 = x2>>n | (x2^x2>>1^x2>>2^x2>>3)&mask<<(31-n)
	return (x1 ^ x2) & mask
}

// goldStarts[i] is the state after Nc bits for a cinit of 1<<i. The registers
// are linear, so every other start is a sum of these.
var goldStarts = func() (starts [31]gold) {
	for i := range starts {
		starts[i] = gold{1, 1 << i}
		for range goldSkip / 16 {
			starts[i].next(16)
		}
	}
	return starts
}()

func newGold(cinit uint32) gold {
	g := gold{x1: goldStarts[0].x1}
	for c := cinit & (1<<31 - 1); c != 0; c &= c - 1 {
		g.x2 ^= goldStarts[bits.TrailingZeros32(c)].x2
	}
	return g
}

var (
	goldBits  = spread[byte](0, 1)
	goldSigns = spread[float32](1, -1)
)

// spread maps each byte to its eight bits, the lowest first.
func spread[T byte | float32](zero, one T) *[256][8]T {
	var table [256][8]T
	for b := range table {
		for i := range 8 {
			table[b][i] = [2]T{zero, one}[b>>i&1]
		}
	}
	return &table
}

// Gold fills dst with the pseudo-random sequence c(n) of TS 36.211 7.2.
func Gold(dst []byte, cinit uint32) { fillGold(dst, cinit, goldBits) }

// GoldSigns fills dst with 1 - 2c(n), which descrambles soft bits.
func GoldSigns(dst []float32, cinit uint32) { fillGold(dst, cinit, goldSigns) }

func fillGold[T byte | float32](dst []T, cinit uint32, table *[256][8]T) {
	g := newGold(cinit)
	for ; len(dst) >= goldWord; dst = dst[goldWord:] {
		word := g.next(goldWord)
		// Copying through locals spares a call to memmove.
		a, b, c := table[byte(word)], table[byte(word>>8)], table[byte(word>>16)]
		*(*[8]T)(dst), *(*[8]T)(dst[8:]), *(*[8]T)(dst[16:]) = a, b, c
	}
	for len(dst) > 0 {
		dst = dst[copy(dst, table[byte(g.next(8))][:]):]
	}
}
