package lte

// Number returns the value of bits, most significant first.
func Number(bits []byte) uint64 {
	var v uint64
	for _, b := range bits {
		v = v<<1 | uint64(b)
	}
	return v
}

// Bits writes the low bits of v, most significant first.
func Bits(dst []byte, v uint64) {
	for i := range dst {
		dst[i] = byte(v >> (len(dst) - 1 - i) & 1)
	}
}
