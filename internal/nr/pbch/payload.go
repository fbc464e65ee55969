package pbch

import (
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/rrc"
)

// A Message is all that one block says.
type Message struct {
	MIB nr.MIB
	// HalfFrame counts from the start of frame 0.
	HalfFrame int
	Beam      int
	// FourBeams says that a burst holds at most four blocks, and not eight. Only a block in the second half of a frame can tell.
	FourBeams bool
}

// pattern says which reference signals the block has (TS 38.211 7.4.1.4.1).
func (m Message) pattern() int { return m.Beam + 4*nr.Bit(m.FourBeams)*(m.HalfFrame%2) }

// The payload is the MIB and then these, highest bit first (TS 38.212 7.1.1).
const (
	payloadBits              = 32
	sfnShift, halfFrameShift = 4, 3
	kSSBShift                = 2
	// All but three bits are scrambled. Two of those three choose the sequence.
	scrambledBits = payloadBits - 3
)

// places is where each bit of the payload goes. It is table 7.1.1-1, in the payload's order.
var places = [payloadBits]uint8{
	1, 16, 23, 18, 17, 8, 30, 4, 9, 11, 12, 13, 14, 15, 19, 20, 21, 22, 25, 26, 27, 28, 29, 31, // the MIB
	10, 6, 24, 7, 0, 5, 3, 2,
}

// The places of the SFN's third and second lowest bits, and of the half frame.
const fourPlace, twoPlace, halfFramePlace = 6, 24, 0

type payload [payloadBits]byte

// toggle scrambles a payload, or descrambles it (TS 38.212 7.1.2).
func (c *Channel) toggle(p *payload) {
	mask := c.mask[int(2*p[fourPlace]+p[twoPlace])*scrambledBits:]
	for i := range p {
		if i != fourPlace && i != twoPlace && i != halfFramePlace {
			p[i], mask = p[i]^mask[0], mask[1:]
		}
	}
}

func (c *Channel) pack(m Message) (p payload) {
	sfn := m.HalfFrame / 2 % nr.FramesPerCycle
	word := rrc.EncodeMIB(m.MIB, sfn)<<(payloadBits-rrc.MIBBits) | uint32(sfn%16<<sfnShift|m.HalfFrame%2<<halfFrameShift|m.MIB.KSSB/16<<kSSBShift)
	for i, place := range places {
		p[place] = byte(word >> (payloadBits - 1 - i) & 1)
	}
	c.toggle(&p)
	return p
}

func (c *Channel) unpack(p payload) (m Message, ok bool) {
	c.toggle(&p)
	var word uint32
	for _, place := range places {
		word = word<<1 | uint32(p[place])
	}
	mib, sfn, ok := rrc.DecodeMIB(word >> (payloadBits - rrc.MIBBits))
	mib.KSSB += int(word>>kSSBShift&1) * 16
	return Message{MIB: mib, HalfFrame: 2*(sfn+int(word>>sfnShift&15)) + int(word>>halfFrameShift&1)}, ok
}
