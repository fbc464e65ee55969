package testcell

import "math"

// groupBlocks are given to a subscriber together: the resource block group of a 5 MHz cell.
const groupBlocks = 2

// drawTraffic sends subscribers' data and grants on the share of the cell that Load gives.
func (g *grid) drawTraffic(sf *subframe) {
	const width, perCCE = 12 * groupBlocks, 4 * groupsPerCCE
	for first := 0; first < 12*g.Cell.PRB; first += width {
		if g.rng.Float64() >= g.Load {
			continue
		}
		for l := sf.shape.span; l < sf.symbols; l++ {
			reserved := centreReserved(g.Cell, sf.number, l)
			for k := first; k < min(first+width, 12*g.Cell.PRB); k++ {
				if !reserved || k < 6*g.Cell.PRB-36 || k >= 6*g.Cell.PRB+36 {
					g.sendQAM(element{l, k})
				}
			}
		}
	}
	for cce := range sf.control.cces() {
		if g.rng.Float64() < g.Load {
			g.sendRandom(sf.control.pdcch[cce*perCCE:][:perCCE])
		}
	}
}

// sendQAM sends a layer of 64QAM from each port (TS 36.211 table 7.1.4-1).
func (g *grid) sendQAM(e element) {
	unit := float32(1 / math.Sqrt(42*float64(len(g.ports))))
	for port := range g.ports {
		bits := int(g.rng.Uint32() % 64)
		g.ports[port][e.l][e.k] = complex(unit*float32(bits%8*2-7), unit*float32(bits/8*2-7))
	}
}
