package nrcell

import (
	"math"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/dsp/fec"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/pbch"
)

// handsetAmplitude is that of a TDD uplink, 10 dB above the cell.
const handsetAmplitude = 3.16

func qpsk(a, b byte) complex64 {
	return complex(float32(1-2*int(a)), float32(1-2*int(b))) * (math.Sqrt2 / 2)
}

func gold(n int, cinit uint32) []byte {
	sequence := make([]byte, n)
	fec.Gold(sequence, cinit)
	return sequence
}

// scrambled returns the QPSK of some bits.
func scrambled(bits []byte, cinit uint32) []complex64 {
	c, points := gold(len(bits), cinit), make([]complex64, len(bits)/2)
	for i := range points {
		points[i] = qpsk(bits[2*i]^c[2*i], bits[2*i+1]^c[2*i+1])
	}
	return points
}

// reference returns n of the reference signals of PDCCH or PDSCH in a symbol.
func (m *modulator) reference(sl *slot, l, id, n int) []complex64 {
	number := sl.number % m.MIB.Common.SlotsPerFrame()
	return scrambled(make([]byte, 2*n), uint32((1<<17*int64(14*number+l+1)*int64(2*id+1)+int64(2*id))%(1<<31)))
}

// weight returns what a beam does to what it sends. Each has a phase of its own.
func (m *modulator) weight(b Beam) complex64 {
	return complex64(dsp.Turn(0.37*float64(b.Index)) * complex(math.Pow(10, b.GainDB/20), 0))
}

// precoder returns the weight of one bundle of a transmission.
func (m *modulator) precoder(b Beam, bundle int) complex64 {
	if !m.Grants.Precoding {
		return m.weight(b) * 1i
	}
	return m.weight(b) * complex64(dsp.Turn(0.618*float64(bundle*bundle)))
}

// drawBlocks draws the SSBs of a millisecond.
func (m *modulator) drawBlocks(ms int) {
	perMS := nr.SymbolsPerSlot << m.SSB
	for _, b := range m.Beams {
		first := m.rules.BeamSymbol(m.SSB, b.Index) - ms%5*perMS
		if !m.hasBurst(ms) || first < 0 || first >= perMS {
			continue
		}
		var block pbch.Block
		m.pbch.Build(&block, pbch.Message{MIB: m.MIB, HalfFrame: ms / 5, Beam: b.Index, FourBeams: m.maxBeams() == 4})
		for i, sign := range nr.PSS(m.PCI % nr.Sectors) {
			m.sync.symbol(first)[nr.SyncFirst+i] = m.weight(b) * complex(sign, 0)
		}
		for l := range block {
			symbol, weight := m.sync.symbol(first+1+l), m.weight(b)
			for k, x := range block[l] {
				symbol[k] = weight * x
			}
		}
	}
}

// drawSlot draws a slot that begins at a symbol of the millisecond.
func (m *modulator) drawSlot(sl *slot, first int) {
	if m.Filler {
		m.drawTraffic(sl, first)
	}
	for _, c := range sl.controls {
		m.drawControl(sl, first, c)
	}
	for _, b := range sl.shared {
		m.drawShared(sl, first, b)
	}
}

// drawTraffic fills most of what is free after the control symbols.
func (m *modulator) drawTraffic(sl *slot, first int) {
	from, to, amplitude := m.region.Symbols, m.downlink(sl.number), float32(1)
	if to == 0 {
		from, to, amplitude = 0, nr.SymbolsPerSlot, handsetAmplitude
	}
	idle := m.noise.IntN(4 * m.region.RBs) // from this block, in one slot of four
	for l := from; l < to; l++ {
		symbol := m.common.symbol(first + l)
		for rb := range min(m.region.RBs, idle) {
			random := m.noise.Uint32()
			for k := 12 * rb; k < 12*rb+12 && !sl.used[l].Has(rb); k, random = k+1, random>>2 {
				x := qpsk(byte(random&1), byte(random>>1&1))
				symbol[k] = complex(amplitude*real(x), amplitude*imag(x))
			}
		}
	}
}

// drawControl follows TS 38.211 7.3.2 and 7.4.1.3.
func (m *modulator) drawControl(sl *slot, first int, c control) {
	coded := make([]byte, 108*c.size)
	code, _ := fec.NewPolarDCI(len(c.bits), len(coded)) // every aggregation level has one
	code.Encode(coded, c.bits, c.rnti)
	points := scrambled(coded, uint32(m.PCI))
	for l := c.symbol; l < c.symbol+c.symbols; l++ {
		symbol, pilots := m.common.symbol(first+l), m.reference(sl, l, c.id, 3*(m.region.RBs-c.origin))
		for _, rb := range c.taken {
			bundle := slices.Index(c.rbs, rb) * c.symbols / 6
			if c.rows > 0 {
				bundle = slices.Index(c.rbs, rb) * c.symbols / c.bundle
			}
			weight := m.precoder(c.beam, bundle)
			for k := range 12 {
				if k == 1 || k == 5 || k == 9 {
					symbol[12*rb+k] = weight * pilots[3*(rb-c.origin)+k/4]
				} else {
					symbol[12*rb+k], points = weight*points[0], points[1:]
				}
			}
		}
	}
}

// drawShared follows TS 38.211 7.3.1 and 7.4.1.1.
func (m *modulator) drawShared(sl *slot, first int, b shared) {
	var elements []*complex64 // each holds its weight until the data comes
	for l := b.Start; l < b.Start+b.Length; l++ {
		symbol, hasPilots := m.common.symbol(first+l), b.DMRS>>l&1 == 1
		var pilots []complex64
		if hasPilots {
			pilots = m.reference(sl, l, m.PCI, 6*(b.ReferenceRB+m.region.RBs))
		}
		for _, rb := range b.prbs {
			weight := m.precoder(b.beam, (rb+b.ReferenceRB)/2)
			for k := 12 * rb; k < 12*rb+12 && !b.Reserved[l].Has(rb); k++ {
				switch {
				case !hasPilots || k%2 == 1 && b.Length == 2:
					symbol[k], elements = weight, append(elements, &symbol[k])
				case k%2 == 0 && b.Length == 2:
					symbol[k] = weight * pilots[6*b.ReferenceRB+k/2]
				case k%2 == 0:
					symbol[k] = weight * math.Sqrt2 * pilots[6*b.ReferenceRB+k/2]
				}
			}
		}
	}
	code, _ := fec.LDPCCodeOf(8 * len(b.data)) // every size of block has one
	coded, matched := make([]byte, code.Len()), make([]byte, 2*len(elements))
	code.Encode(coded, b.data)
	code.Match(matched, coded, b.RV)
	for i, x := range scrambled(matched, uint32(nr.SIRNTI)<<15+uint32(m.PCI)) {
		*elements[i] *= x
	}
}
