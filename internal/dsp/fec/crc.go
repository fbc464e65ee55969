package fec

import "sync"

// A crcCode is a generator polynomial of TS 36.212 5.1.1 or TS 38.212 5.1,
// without its leading term.
type crcCode struct {
	poly uint32
	bits int
}

const (
	crc16Bits = 16
	crc24Bits = 24
)

var (
	crc16  = crcCode{0x1021, crc16Bits}
	crc24A = crcCode{0x864cfb, crc24Bits}
	crc24C = crcCode{0xb2b117, crc24Bits}
)

// next returns the parity after one more hard bit. A 0 multiplies it by D.
func (c crcCode) next(crc uint32, bit byte) uint32 {
	return (crc<<1 ^ -(crc>>(c.bits-1)^uint32(bit))&c.poly) & (1<<c.bits - 1)
}

// extend returns the parity after more hard bits.
func (c crcCode) extend(crc uint32, bits []byte) uint32 {
	for _, b := range bits {
		crc = c.next(crc, b)
	}
	return crc
}

// remainders returns what a 1 at each place of a block of k bits, parity
// included, adds to its remainder. That of a valid block is zero.
func (c crcCode) remainders(k int) []uint32 {
	remainders := make([]uint32, k)
	for i, r := k-1, uint32(1); i >= 0; i, r = i-1, c.next(r, 0) {
		remainders[i] = r
	}
	return remainders
}

// CRC16 returns the parity of hard bits. Its top bit is sent first.
func CRC16(bits []byte) uint16 {
	var crc uint16
	for _, b := range bits {
		crc = crc<<1 ^ -(crc>>15^uint16(b))&uint16(crc16.poly)
	}
	return crc
}

// CRC24A returns the parity of packed bits. It is zero for a block that ends
// with its own parity.
func CRC24A(packed []byte) uint32 {
	var crc uint32
	table := crc24ATable()
	for _, b := range packed {
		crc = crc&0xffff<<8 ^ table[byte(crc>>16)^b]
	}
	return crc
}

var crc24ATable = sync.OnceValue(func() *[256]uint32 {
	var table [256]uint32
	for i := range table {
		table[i] = crc24A.extend(uint32(i)<<16, make([]byte, 8))
	}
	return &table
})
