package fec

// Generator polynomials of TS 36.212 5.1.1, without their leading terms.
const (
	crc16Poly  = 0x1021
	crc24APoly = 0x864cfb

	crc16Bits = 16
	crc24Bits = 24
)

// CRC16 returns the parity of hard bits. Its top bit is sent first.
func CRC16(bits []byte) uint16 {
	var crc uint16
	for _, b := range bits {
		crc = crc<<1 ^ -(crc>>15^uint16(b))&crc16Poly
	}
	return crc
}

// CRC24A returns the parity of packed bits. It is zero for a block that ends
// with its own parity.
func CRC24A(packed []byte) uint32 {
	var crc uint32
	for _, b := range packed {
		crc = crc&0xffff<<8 ^ crc24ATable[byte(crc>>16)^b]
	}
	return crc
}

// crc24AShift multiplies a remainder by D.
func crc24AShift(crc uint32) uint32 { return crc&0x7fffff<<1 ^ -(crc>>23)&crc24APoly }

var crc24ATable = func() (table [256]uint32) {
	for i := range table {
		table[i] = uint32(i) << 16
		for range 8 {
			table[i] = crc24AShift(table[i])
		}
	}
	return table
}()
