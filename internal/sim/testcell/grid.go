package testcell

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/lte"
)

// A grid holds one subframe of each antenna port. A reference signal has a
// power of 1, as has a data element over all ports.
type grid struct {
	Config
	rng   *rand.Rand
	ports [][lte.MaxSymbols][]complex64

	pilots [10][lte.MaxSymbols][]complex64
	pbch   []element
}

func newGrid(c Config) *grid {
	g := &grid{
		Config: c, rng: rand.New(rand.NewPCG(c.Seed, 2)),
		ports: make([][lte.MaxSymbols][]complex64, c.Cell.Ports), pbch: pbchElements(c.Cell),
	}
	for l := range c.Cell.Symbols() {
		for port := range g.ports {
			g.ports[port][l] = make([]complex64, 12*c.Cell.PRB)
		}
		for number := range g.pilots {
			if pilotMask(c.Cell, c.Cell.Ports, l) != 0 {
				g.pilots[number][l] = pilots(c.Cell, number, l)
			}
		}
	}
	return g
}

// draw maps a subframe. Filler goes first, and all else over it.
func (g *grid) draw(sf *subframe) {
	for port := range g.ports {
		for _, symbol := range g.ports[port] {
			clear(symbol)
		}
	}
	if g.Filler {
		g.drawFiller(sf)
	}
	if sf.symbols == 0 {
		return
	}
	if g.Load > 0 {
		g.drawTraffic(sf)
	}
	g.drawControl(sf)
	for _, t := range sf.sent {
		bits := codeBlock(t.padded(), t.rv, 2*len(t.elements))
		g.send(t.elements, scramble(bits, t.rnti<<14+sf.number<<9+g.Cell.PCI)) // TS 36.211 6.3.1
	}
	if sf.number == 0 {
		g.drawPBCH(sf.sfn)
	}
	g.drawSync(pssSymbol(g.Cell, sf.number), func() [62]complex64 { return pss(g.Cell.PCI) })
	g.drawSync(sssSymbol(g.Cell, sf.number), func() [62]complex64 { return sss(g.Cell.PCI, sf.number) })
	g.drawPilots(sf)
}

// drawFiller sends random symbols wherever traffic could be. In an MBSFN
// subframe they keep the cell's prefix, which a receiver of SI cannot tell.
func (g *grid) drawFiller(sf *subframe) {
	if sf.symbols == 0 {
		for _, symbol := range g.ports[0][:g.Cell.Symbols()] {
			g.randomise(symbol[:len(symbol)/3], 3)
		}
	}
	for l := sf.shape.span; l < sf.symbols; l++ {
		for port := range g.ports {
			symbol := g.ports[port][l]
			g.randomise(symbol, float32(1/math.Sqrt(float64(len(g.ports)))))
			if centreReserved(g.Cell, sf.number, l) {
				clear(symbol[6*g.Cell.PRB-36:][:72])
			}
		}
	}
}

func (g *grid) randomise(symbol []complex64, amplitude float32) {
	var bits uint64
	for k := range symbol {
		if k%32 == 0 {
			bits = g.rng.Uint64()
		}
		symbol[k] = times(qpskPoints[bits&3], complex(amplitude, 0))
		bits >>= 2
	}
}

func (g *grid) sendRandom(elements []element) {
	symbols := make([]complex64, len(elements))
	g.randomise(symbols, 1)
	g.precode(elements, symbols)
}

func (g *grid) drawControl(sf *subframe) {
	pci, cfi := g.Cell.PCI, sf.shape.span-extraSymbol(g.Cell)
	word := make([]byte, 32) // TS 36.212 table 5.3.4-1
	for i := range word {
		if i%3 != cfi-1 {
			word[i] = 1
		}
	}
	g.send(sf.control.pcfich, scramble(word, (sf.number+1)*(2*pci+1)<<9+pci)) // TS 36.211 6.7.1

	const perCCE = 4 * groupsPerCCE
	if g.Filler {
		g.sendRandom(sf.control.phich)
		g.sendRandom(sf.control.pdcch[:perCCE*sf.control.cces()])
	}
	for _, t := range sf.sent {
		first, n := perCCE*t.cce, perCCE*g.Grants.Aggregation
		// The scrambling runs over the whole region (TS 36.211 6.8.2).
		bits := slices.Concat(make([]byte, 2*first), codeControl(t.grant, t.rnti, 2*n))
		g.send(sf.control.pdcch[first:][:n], scramble(bits, sf.number<<9+pci)[2*first:])
	}
}

// drawPBCH sends a frame's quarter of the MIB (TS 36.211 6.6, TS 36.212 5.3.1).
func (g *grid) drawPBCH(sfn int) {
	mask := map[int]int{1: 0, 2: 0xFFFF, 4: 0x5555}[g.Cell.Ports]
	quarter := 2 * len(g.pbch)
	bits := scramble(codeControl(encodeMIB(g.Cell, sfn), mask, 4*quarter), g.Cell.PCI)
	g.send(g.pbch, bits[sfn%4*quarter:][:quarter])
}

// drawSync sends a synchronisation signal from port 0 in symbol l, unless that is -1.
func (g *grid) drawSync(l int, signal func() [62]complex64) {
	if l >= 0 {
		d := signal()
		copy(g.ports[0][l][6*g.Cell.PRB-31:], d[:])
	}
}

// drawPilots sends each port's reference signals, and silences the other ports there.
func (g *grid) drawPilots(sf *subframe) {
	symbols := sf.symbols
	if sf.mbsfn {
		symbols = sf.shape.span
	}
	for l := range symbols {
		for port := range g.ports {
			first, sent := pilotShift(g.Cell, port, l)
			if !sent {
				continue
			}
			for m, pilot := range g.pilots[sf.number][l] {
				g.silence(element{l, first + 6*m})
				g.ports[port][l][first+6*m] = pilot
			}
		}
	}
}

func (g *grid) silence(e element) {
	for port := range g.ports {
		g.ports[port][e.l][e.k] = 0
	}
}

func (g *grid) send(elements []element, bits []byte) { g.precode(elements, qpsk(nil, bits)) }

// precode maps symbols with transmit diversity (TS 36.211 6.3.3.3 and 6.3.4.3).
// With four ports, pairs of elements go in turn to ports 0 and 2, and 1 and 3.
func (g *grid) precode(elements []element, symbols []complex64) {
	if len(g.ports) == 1 {
		for i, e := range elements {
			g.ports[0][e.l][e.k] = symbols[i]
		}
		return
	}
	half := len(g.ports) / 2
	for i, e := range elements {
		own, other := times(symbols[i], 1/math.Sqrt2), times(symbols[i^1], 1/math.Sqrt2)
		if i%2 == 0 {
			other = -other
		}
		port := i / 2 % half
		g.silence(e)
		g.ports[port][e.l][e.k] = own
		g.ports[port+half][e.l][e.k] = complex(real(other), -imag(other))
	}
}
