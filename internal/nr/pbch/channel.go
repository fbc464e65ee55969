// Package pbch reads the MIB from SS/PBCH blocks, and rebuilds the block that
// a known cell sends (TS 38.211 7.3.3, 7.4.3; TS 38.212 7.1).
package pbch

import (
	"math"
	"sync"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp/fec"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/chest"
)

const (
	// Symbols is how many of a block's symbols carry PBCH: all but the first, which has PSS.
	Symbols = nr.SSBSymbols - 1
	// sssSymbol has SSS, and PBCH only in sideSubcarriers on each side.
	sssSymbol, sideSubcarriers = 1, 48

	codedBits, pilots = 864, 144
	// Patterns is how many sequences the reference signals can have.
	Patterns = 8
)

// A Block is the symbols of an SSB that follow PSS. PSS is left out because a third of all cells share it.
type Block [Symbols][nr.SSBSubcarriers]complex64

type element struct{ l, k uint8 }

var code = sync.OnceValue(fec.NewPolarBCH)

// A Channel is one cell's PBCH.
type Channel struct {
	pci      int
	data     [codedBits / 2]element
	known    [Patterns]Block // SSS and the reference signals
	scramble [Patterns * codedBits]float32
	mask     [4 * scrambledBits]byte

	estimator *chest.Estimator
	polar     fec.Polar
	coded     [codedBits]byte
}

// NewChannel returns a cell's Channel.
func NewChannel(pci int) *Channel {
	c := &Channel{pci: pci, estimator: chest.New(nr.SSBSubcarriers)}
	fec.GoldSigns(c.scramble[:], uint32(pci))
	fec.Gold(c.mask[:], uint32(pci))
	data, places := c.data[:0], make([]element, 0, pilots)
	for l := range Symbols {
		for k := range nr.SSBSubcarriers {
			switch {
			case l == sssSymbol && k >= sideSubcarriers && k < nr.SSBSubcarriers-sideSubcarriers:
			case k%4 == pci%4:
				places = append(places, element{uint8(l), uint8(k)})
			default:
				data = append(data, element{uint8(l), uint8(k)})
			}
		}
	}
	first, second := nr.SSSFactors(pci)
	var sequence [pilots]complex64
	for pattern := range c.known {
		nr.Reference(sequence[:], uint32((pattern+1)*(pci/4+1)<<11+(pattern+1)<<6+pci%4)) // TS 38.211 7.4.1.4.1
		for i, at := range places {
			c.known[pattern][at.l][at.k] = sequence[i]
		}
		for i := range first {
			c.known[pattern][sssSymbol][nr.SyncFirst+i] = complex(first[i]*second[i], 0)
		}
	}
	return c
}

// Known returns the part of a block that does not depend on its payload. The caller must not change it.
func (c *Channel) Known(m Message) *Block { return &c.known[m.pattern()] }

// Build sets dst to the block that carries a message.
func (c *Channel) Build(dst *Block, m Message) {
	*dst = *c.Known(m)
	payload := c.pack(m)
	code().Encode(c.coded[:], payload[:], 0)
	signs := c.scramble[m.Beam*codedBits:]
	for i, at := range &c.data {
		re, im := signs[2*i]*(1-2*float32(c.coded[2*i])), signs[2*i+1]*(1-2*float32(c.coded[2*i+1]))
		dst[at.l][at.k] = complex(re*math.Sqrt2/2, im*math.Sqrt2/2)
	}
}
