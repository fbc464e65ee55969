package pdsch_test

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp/fec"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/dlsch"
	"github.com/lte-warnmon/lte-warnmon/pdsch"
	"github.com/lte-warnmon/lte-warnmon/phy"
)

// A probe is a subframe that notes the elements asked of it.
type probe struct {
	phy.Subframe
	number int
	asked  []phy.Element
}

func (p *probe) Number() int                                     { return p.number }
func (p *probe) Data(_ []float32, elements []phy.Element, _ int) { p.asked = elements }

// The counts are worked from TS 36.211 6.4 and 6.10.1.2: twelve for each block and symbol, less what is reserved.
func TestElementsOfAGrant(t *testing.T) {
	for _, c := range []struct {
		cell                    phy.Cell
		subframe, symbols, want int
	}{
		{phy.Cell{PRB: 6, Ports: 1}, 1, 14, 6 * (144 - 6)},
		{phy.Cell{PRB: 6, Ports: 2}, 1, 99, 6 * (144 - 12)},
		{phy.Cell{PRB: 6, Ports: 4}, 1, 14, 6 * (144 - 16)},
		{phy.Cell{PRB: 6, Ports: 2}, 1, 5, 6 * (36 - 4)},
		{phy.Cell{PRB: 6, Ports: 2}, 5, 14, 6 * (120 - 12)},            // PSS and SSS
		{phy.Cell{PRB: 6, Ports: 2}, 0, 14, 6 * (72 - 8)},              // and PBCH
		{phy.Cell{PRB: 6, Ports: 2, TDD: true}, 5, 14, 6 * (132 - 12)}, // SSS alone
		{phy.Cell{PRB: 15, Ports: 2}, 5, 14, 6*(144-12) - 2*18},        // the centre begins within a block
	} {
		s := &probe{number: c.subframe}
		soft := pdsch.NewDemodulator(c.cell).Soft(s, pdsch.Grant{RNTI: 0xFFFF, Control: 2, Count: 6}, c.symbols)
		if len(s.asked) != c.want || len(soft) != 2*c.want {
			t.Errorf("%+v: %d elements and %d soft bits", c, len(s.asked), len(soft))
		}
	}
}

func TestOnlyABroadcastThatFitsIsRead(t *testing.T) {
	d := pdsch.NewDemodulator(phy.Cell{PRB: 25, Ports: 1})
	for _, g := range []pdsch.Grant{
		{RNTI: 0x46, Control: 1, Count: 2},
		{RNTI: 0xFFFE, Count: 2},
		{RNTI: 0xFFFE, Control: 1, First: -1, Count: 2},
		{RNTI: 0xFFFE, Control: 1, First: 24, Count: 2},
		{RNTI: 0xFFFE, Control: 1, First: 23, Count: 2, Distributed: true},
	} {
		if s := new(probe); d.Soft(s, g, 14) != nil || s.asked != nil {
			t.Errorf("%+v was read", g)
		}
	}
}

const tbs = 328

// transmit returns a block's first 300 bits in a redundancy version: fewer than it holds.
func transmit(block []byte, rv int) []float32 {
	var encoder dlsch.Encoder
	bits, soft := make([]byte, 300), make([]float32, 300)
	fec.TurboMatch(bits, encoder.Encode(block), rv)
	lte.Signs(soft, bits)
	return soft
}

func TestRedundancyVersionsCombine(t *testing.T) {
	block := make([]byte, tbs/8)
	_, _ = rand.NewChaCha8([32]byte{}).Read(block)
	var buffer pdsch.Buffer
	var decoder pdsch.Decoder
	buffer.Reset(tbs)
	if buffer.Add(transmit(block, 0), 0); decoder.Decode(buffer, tbs) != nil {
		t.Error("too few bits decoded")
	}
	buffer.Add(transmit(block, 2), 2)
	buffer.Add(transmit(block, 1), 4) // no such version
	if got := decoder.Decode(buffer, tbs); !bytes.Equal(got, block) {
		t.Errorf("got %x", got)
	}
	if decoder.Decode(buffer, 176) != nil {
		t.Error("it decoded at another size")
	}
	// An empty buffer fits the block of zeros, whose CRC is right.
	for _, size := range []int{tbs, 329, -8, 1 << 30} {
		if buffer.Reset(size); decoder.Decode(buffer, size) != nil || size != tbs && len(buffer) > 0 {
			t.Errorf("an empty buffer of %d bits decoded, or holds %d", size, len(buffer))
		}
	}
}
