package nr

import "math/bits"

// DCI is format 1_0 with SI-RNTI or P-RNTI (TS 38.212 7.3.1.2.1). Of paging it
// holds the short message alone: the grant leads only to subscribers' identities.
type DCI struct {
	RNTI uint16

	Frequency, Time int // a RIV, and a row of the time allocations
	Interleaved     bool
	MCS, RV         int
	OtherSI         bool // and not SIB1

	// Pages says that phones are paged by name, and HasShort that Short holds.
	Pages, HasShort bool
	Short           ShortMessage
}

// A ShortMessage is the eight bits of TS 38.331 6.5.
type ShortMessage byte

// The indications of a short message.
const (
	SIChange ShortMessage = 0x80
	// Warning stands for ETWS and CMAS alike.
	Warning ShortMessage = 0x40
)

// MaxDCIBits is the size of a DCI for the widest CORESET 0.
const MaxDCIBits = 41

func rivBits(rbs int) int { return bits.Len(uint(rbs*(rbs+1)/2 - 1)) }

// DCIBits returns the size of a DCI in a cell whose CORESET 0 is rbs wide.
func DCIBits(rbs int) int { return 28 + rivBits(rbs) }

// ParseDCI reads a DCI's hard bits.
func ParseDCI(hard []byte, rnti uint16, rbs int) DCI {
	field := func(n int) (v int) {
		for _, b := range hard[:n] {
			v = v<<1 | int(b)
		}
		hard = hard[n:]
		return v
	}
	if rnti == PRNTI {
		d := DCI{RNTI: rnti, HasShort: field(1) == 1, Pages: field(1) == 1}
		if d.HasShort {
			d.Short = ShortMessage(field(8))
		}
		return d
	}
	return DCI{RNTI: rnti, Frequency: field(rivBits(rbs)), Time: field(4), Interleaved: field(1) == 1, MCS: field(5), RV: field(2), OtherSI: field(1) == 1}
}

// Bits returns d's hard bits.
func (d DCI) Bits(rbs int) []byte {
	hard := make([]byte, 0, DCIBits(rbs))
	field := func(n, v int) {
		for i := n - 1; i >= 0; i-- {
			hard = append(hard, byte(v>>i&1))
		}
	}
	if d.RNTI == PRNTI {
		field(2, Bit(d.HasShort)<<1|Bit(d.Pages))
		field(8, int(d.Short))
	} else {
		field(rivBits(rbs), d.Frequency)
		field(5, d.Time<<1|Bit(d.Interleaved))
		field(8, d.MCS<<3|d.RV<<1|Bit(d.OtherSI))
	}
	return hard[:cap(hard)]
}

// Bit returns 1 for true.
func Bit(set bool) int {
	if set {
		return 1
	}
	return 0
}
