// Package pdcch finds the grants for SI-RNTI and P-RNTI in the common search
// space (TS 36.213 9.1.1). It looks for no other identity.
package pdcch

import (
	"cmp"
	"math"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/dsp/fec"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/phy"
)

// How significant (see lte.Significance) a grant must be.
const (
	worthTrying = 3
	// Likely is enough to keep a block that failed, for combining.
	Likely = 6
	// Sure is enough to say that the cell sent it.
	Sure = 14
)

const (
	// doubtfulCFI is how much worse than the best a CFI may fit and still be tried.
	doubtfulCFI = 0.5
	// legibleCFI is the fit at which the control region counts as clean.
	legibleCFI = 0.7
	// A DCI that is just decodable repeats by 3 to 4.5 standard deviations, and one at
	// 3 dB by 8. A cell that is not strong is worth the decoder's time on less.
	strongRepetition, weakRepetition = 3.0, 1.3
	// narrowRBs or fewer take one more control symbol than the CFI says (TS 36.211 table 6.7-1).
	narrowRBs = 10
)

// A candidate is a run of CCEs that may hold a DCI.
type candidate struct{ first, count int }

var candidates = [...]candidate{{0, 8}, {8, 8}, {0, 4}, {4, 4}, {8, 4}, {12, 4}}

// Hints say how to search a subframe.
type Hints struct {
	PHICHFactor int // m_i, or -1 to try each
	// Faint asks for the grants seen before to be tried, and ExpectSI for the
	// likeliest SI grant as well, where decoding finds none.
	Faint, ExpectSI bool
	// Occasion is equal in subframes that are likely to repeat an SI grant, or -1.
	Occasion int
}

// A Guess is a grant and how surely it was sent.
type Guess struct {
	lte.Grant
	Significance float64
	DCI          lte.DCI
	format       format
}

// A Decoder searches one cell's control region.
type Decoder struct {
	*region
	sizes   [formats]int // with the CRC
	viterbi fec.Viterbi
	faint   faint
	guesses []Guess
	cfi     int
	at      place // the candidate in hand

	soft  [commonCCEs * cceBits]float32
	coded [3 * maxBlockBits]float32
	block [maxBlockBits]byte
	word  [3 * maxBlockBits]byte
	signs [3 * maxBlockBits]float32
}

// NewDecoder returns a Decoder for a cell.
func NewDecoder(cell lte.Cell) *Decoder {
	d := &Decoder{region: newRegion(cell)}
	for f := range formats {
		d.sizes[f] = f.size(cell) + crcBits
	}
	return d
}

// Search returns the likely grants, best first, which last until the next call.
// legible says that the control region was clean.
func (d *Decoder) Search(s phy.Subframe, h Hints) (guesses []Guess, legible bool) {
	d.guesses = d.guesses[:0]
	fits := d.pcfich.read(s)
	d.cfi = 1 + slices.Index(fits[:], slices.Max(fits[:]))
	special := d.cell.TDD && s.Number()%5 == 1
	least, most := d.controlSymbols(special)
	impossible := math.Inf(-1)
	fit := [...]float64{impossible, impossible, impossible, impossible, impossible} // by the number of symbols
	for i, likeness := range fits {
		symbols := i + 1
		if d.cell.PRB <= narrowRBs {
			symbols++
		}
		// An extended PHICH overrides a smaller CFI (TS 36.213 9.1.3).
		if symbols = max(symbols, least); symbols <= most {
			fit[symbols] = max(fit[symbols], likeness)
		}
	}
	best := slices.Max(fit[:])
	for symbols, f := range fit {
		if f == impossible || f < best-doubtfulCFI {
			continue
		}
		for factor := range 3 {
			if h.PHICHFactor < 0 || factor == h.PHICHFactor {
				d.searchShape(s, h, shape{symbols, factor, special}, f == best)
			}
		}
	}
	slices.SortStableFunc(d.guesses, func(a, b Guess) int { return cmp.Compare(b.Significance, a.Significance) })
	return d.guesses, best >= legibleCFI
}

// CFI returns the one that fitted best in the last search.
func (d *Decoder) CFI() int { return d.cfi }

// controlSymbols returns the range of TS 36.211 tables 6.7-1 and 6.9.3-1.
func (d *Decoder) controlSymbols(special bool) (least, most int) {
	least, most = 1, 4
	if special {
		most = 2
	}
	if d.cell.ExtendedPHICH {
		least = min(3, most)
	}
	return least, most
}

func (d *Decoder) searchShape(s phy.Subframe, h Hints, sh shape, likeliest bool) {
	space := d.space(sh)
	soft := d.soft[:2*len(space)]
	s.Control(soft, space)
	dsp.MulFloats(soft, soft, d.scramble[s.Number()%10][:len(soft)])
	leastRepetition := strongRepetition
	if s.SNR() < lte.StrongSNR {
		leastRepetition = weakRepetition
	}
	for i, c := range candidates {
		if (c.first+c.count)*cceBits > len(soft) {
			continue
		}
		received := soft[c.first*cceBits:][:c.count*cceBits]
		power := float64(dsp.Dot(received, received)) / float64(len(received))
		for f := range formats {
			coded := d.coded[:3*d.sizes[f]]
			if !h.Faint && repetition(received, power, len(coded)) < leastRepetition {
				continue
			}
			clear(coded)
			fec.ConvDematch(coded, received)
			d.at = place{h.Occasion, sh, i, f}
			if !d.decode(f, coded, h.Faint) && h.Faint {
				d.searchFaint(h, d.at, coded, likeliest)
			}
		}
	}
}

// repetition returns by how many standard deviations soft bits of this mean power repeat with this
// period, as rate matching makes a DCI's do. It spares the decoder most candidates.
func repetition(soft []float32, power float64, period int) float64 {
	lag := period
	for len(soft) > 4*cceBits && lag < len(soft)/2 {
		lag += period // each half of eight CCEs may repeat as a DCI of its own
	}
	pairs := len(soft) - lag
	deviation := power * math.Sqrt(float64(pairs))
	return float64(dsp.Dot(soft[:pairs], soft[lag:])) / (deviation + 1e-30)
}

// decode runs the Viterbi decoder, and reports whether that settles what the candidate holds.
func (d *Decoder) decode(f format, coded []float32, faint bool) bool {
	block := d.block[:d.sizes[f]]
	payload := block[:len(block)-crcBits]
	d.viterbi.Decode(block, coded)
	rnti := fec.CRC16(payload) ^ uint16(lte.Number(block[len(payload):]))
	if rnti == lte.SIRNTI || rnti == lte.PRNTI {
		significance := lte.Significance(d.likeness(block, coded), len(coded), float64(len(payload)))
		return d.propose(payload, rnti, significance) && significance >= Sure
	}
	// What is plainly some other DCI must not be bent into one of ours.
	return faint && lte.Significance(d.likeness(block, coded), len(coded), float64(len(block))) > Likely
}

// likeness encodes a block again, into d.signs, and compares it with the soft bits.
func (d *Decoder) likeness(block []byte, coded []float32) float64 {
	return lte.Likeness(coded, d.encode(block))
}

func (d *Decoder) encode(block []byte) []float32 {
	word := d.word[:3*len(block)]
	fec.ConvEncode(word, block)
	lte.Signs(d.signs[:], word)
	return d.signs[:len(word)]
}

// propose adds a guess for the candidate in hand, if it is a valid grant and significant enough.
func (d *Decoder) propose(payload []byte, rnti uint16, significance float64) bool {
	f, sh := d.at.format, d.at.shape
	g := Guess{
		Grant: lte.Grant{RNTI: rnti, Control: sh.symbols}, Significance: significance, format: f,
		DCI: lte.DCI{Payload: lte.Number(payload), Bits: len(payload), FirstCCE: candidates[d.at.candidate].first, PHICHFactor: sh.phichFactor},
	}
	if significance < worthTrying || !f.parse(&g.Grant, d.cell, payload) {
		return false
	}
	for i := range d.guesses {
		if same := &d.guesses[i]; same.Grant == g.Grant {
			if significance > same.Significance {
				*same = g
			}
			return true
		}
	}
	d.guesses = append(d.guesses, g)
	return true
}
