package rrc

import "github.com/lte-warnmon/lte-warnmon/internal/nr"

// MIBBits is the size of a BCCH-BCH message.
const MIBBits = 24

// DecodeMIB reads a BCCH-BCH message, whose first bit is word's highest. It
// holds the top six bits of the SFN and the low four of k_SSB: PBCH adds the rest.
func DecodeMIB(word uint32) (m nr.MIB, sfn int, ok bool) {
	field := func(end, n int) int { return int(word >> (MIBBits - end) & (1<<n - 1)) }
	m = nr.MIB{
		Common: nr.Spacing(field(8, 1)), KSSB: field(12, 4), TypeAPosition: 2 + field(13, 1),
		Coreset0: field(17, 4), SearchSpace0: field(21, 4),
		Barred: field(22, 1) == 0, ReselectionBarred: field(23, 1) == 1, Spare: field(24, 1) == 1,
	}
	return m, field(7, 6) << 4, field(1, 1) == 0
}

// EncodeMIB is the inverse of DecodeMIB.
func EncodeMIB(m nr.MIB, sfn int) uint32 {
	return uint32(sfn>>4<<17 | int(m.Common)<<16 | m.KSSB&15<<12 | (m.TypeAPosition-2)<<11 | m.Coreset0<<7 | m.SearchSpace0<<3 |
		nr.Bit(!m.Barred)<<2 | nr.Bit(m.ReselectionBarred)<<1 | nr.Bit(m.Spare))
}
