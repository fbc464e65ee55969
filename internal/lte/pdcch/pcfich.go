package pdcch

import (
	"github.com/lte-warnmon/lte-warnmon/internal/dsp/fec"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/phy"
)

const pcfichBits = 32

// pcfich reads the control format indicator (TS 36.211 6.7, TS 36.212 5.3.4).
type pcfich struct {
	elements []lte.RE
	words    [10][3][pcfichBits]float32 // scrambled, by subframe and CFI
	soft     [pcfichBits]float32
}

func newPCFICH(cell lte.Cell) *pcfich {
	p := &pcfich{elements: elements(cell, pcfichREGs(cell))}
	for subframe := range p.words {
		for cfi := range 3 {
			word := p.words[subframe][cfi][:]
			fec.GoldSigns(word, uint32((subframe+1)*(2*cell.PCI+1)<<9+cell.PCI))
			for i := range word {
				if i%3 != cfi {
					word[i] = -word[i]
				}
			}
		}
	}
	return p
}

// read returns how well each CFI, from 1 to 3, fits: 1 at best.
func (p *pcfich) read(s phy.Subframe) (likeness [3]float64) {
	s.Control(p.soft[:], p.elements)
	for cfi := range likeness {
		likeness[cfi] = lte.Likeness(p.soft[:], p.words[s.Number()%10][cfi][:])
	}
	return likeness
}
