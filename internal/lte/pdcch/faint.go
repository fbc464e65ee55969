package pdcch

import (
	"math"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/dsp/fec"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
)

const (
	// maxKnown holds a dozen allocations in each of their four redundancy versions.
	maxKnown = 48
	// maxSums, about 1.5 MB, are those of a schedule with some 170 occasions.
	maxSums = 2048
	// agreeing is the significance at which one subframe bears out its sum. Noise passes it under one time in ten.
	agreeing = 1
	// decodeEvery so many repeats, a sum has changed enough to be worth decoding again.
	decodeEvery = 4
	// sumMemory is the share of an occasion's sum that each repeat keeps.
	sumMemory = 0.9
)

// faint finds grants too weak for the Viterbi decoder. It tries those that
// the cell has sent before, then the likeliest word with SI-RNTI's CRC, both
// in this subframe and in the sum of the subframes that repeat it.
type faint struct {
	known []known // least recently seen first
	// siFormats says which formats have scheduled SI.
	siFormats [formats]bool
	osd       [formats]*fec.OSD
	sums      map[place]*sum
}

// A known grant is kept as its codeword.
type known struct {
	format  format
	rnti    uint16
	payload uint64
	signs   [3 * maxBlockBits]float32
}

// A place is one candidate in one recurring subframe.
type place struct {
	occasion  int
	shape     shape
	candidate int
	format    format
}

type sum struct {
	coded   [3 * maxBlockBits]float32
	repeats int
	// grant is what the sum last decoded to, and significance how surely.
	grant        [maxBlockBits]byte
	significance float64
}

// Learn notes that the cell did send g, so that it is recognised when faint.
func (d *Decoder) Learn(g *Guess) {
	if g.RNTI == lte.SIRNTI {
		d.faint.siFormats[g.format] = true
	}
	if g.format == format1C || g.RNTI == lte.PRNTI {
		d.remember(g.format, g.RNTI, g.DCI.Payload)
		return
	}
	shift := d.sizes[format1A] - crcBits - rvField(d.cell) - 2
	for rv := range uint64(4) {
		d.remember(g.format, g.RNTI, g.DCI.Payload&^(3<<shift)|rv<<shift)
	}
}

func (d *Decoder) remember(f format, rnti uint16, payload uint64) {
	list := d.faint.known
	if list == nil {
		list = make([]known, 0, maxKnown)
	}
	k := known{format: f, rnti: rnti, payload: payload}
	i := 0
	for i < len(list) && (list[i].payload != payload || list[i].rnti != rnti || list[i].format != f) {
		i++
	}
	switch {
	case i < len(list) && i >= len(list)-maxKnown/2:
		return // in no danger of being forgotten
	case i < len(list):
		list = slices.Delete(list, i, i+1)
	case len(list) == maxKnown:
		list = slices.Delete(list, 0, 1)
	}
	block := d.block[:d.sizes[f]]
	attachCRC(block, payload, rnti)
	copy(k.signs[:], d.encode(block))
	d.faint.known = append(list, k)
}

func (d *Decoder) searchFaint(h Hints, p place, coded []float32, likeliestShape bool) {
	if d.matchKnown(h, p, coded) >= Sure || !h.ExpectSI {
		return
	}
	// A cell seldom changes format, and the Viterbi decoder still watches the other.
	if f := &d.faint; !f.siFormats[p.format] && f.siFormats[1-p.format] {
		return
	}
	if likeliestShape {
		block := d.block[:d.sizes[p.format]]
		significance := d.likeliestSI(block, p.format, coded)
		d.propose(block[:len(block)-crcBits], lte.SIRNTI, significance)
	}
	if p.occasion >= 0 {
		d.addRepeat(p, coded)
	}
}

// matchKnown proposes the known grant that fits best, and returns its significance.
func (d *Decoder) matchKnown(h Hints, p place, coded []float32) float64 {
	var best *known
	var most float32
	for i := range d.faint.known {
		k := &d.faint.known[i]
		if k.format != p.format || k.rnti == lte.SIRNTI && !h.ExpectSI {
			continue
		}
		if fit := dsp.Dot(coded, k.signs[:len(coded)]); fit > most {
			best, most = k, fit
		}
	}
	if best == nil {
		return 0
	}
	significance := lte.Significance(lte.Likeness(coded, best.signs[:len(coded)]), len(coded), math.Log2(float64(len(d.faint.known))))
	payload := d.block[:d.sizes[p.format]-crcBits]
	lte.Bits(payload, best.payload)
	d.propose(payload, best.rnti, significance)
	return significance
}

// likeliestSI writes the SI-RNTI block nearest to the soft bits, and returns its significance.
func (d *Decoder) likeliestSI(block []byte, f format, coded []float32) float64 {
	payloadBits := len(block) - crcBits
	if d.faint.osd[f] == nil {
		free := uint64(1)<<payloadBits - 1
		if f == format1A {
			free &^= 1
		}
		d.faint.osd[f] = fec.NewOSD(len(block), free)
	}
	block[0] = 1 // format 1A's flag
	d.faint.osd[f].Decode(block, coded, lte.SIRNTI)
	return lte.Significance(d.likeness(block, coded), len(coded), float64(payloadBits))
}

// addRepeat adds a candidate to its occasion's sum, and proposes the grant
// that the sum holds if this subframe agrees with it.
func (d *Decoder) addRepeat(p place, coded []float32) {
	s := d.faint.sumAt(p)
	total, block := s.coded[:len(coded)], s.grant[:d.sizes[p.format]]
	if s.significance >= Likely {
		// The grant was chosen without these soft bits, so they test it as a single hypothesis.
		significance := lte.Significance(d.likeness(block, coded), len(coded), 0)
		if significance > agreeing {
			d.propose(block[:len(block)-crcBits], lte.SIRNTI, min(significance+Likely, Sure-1))
		}
	}
	for i, v := range coded {
		total[i] = total[i]*sumMemory + v
	}
	if s.repeats++; s.repeats%decodeEvery == 0 || s.repeats == 2 {
		s.significance = d.likeliestSI(block, p.format, total)
		if s.significance >= Sure {
			d.Learn(&Guess{Grant: lte.Grant{RNTI: lte.SIRNTI}, format: p.format, DCI: lte.DCI{Payload: lte.Number(block[:len(block)-crcBits])}})
		}
	}
}

func (f *faint) sumAt(p place) *sum {
	s, ok := f.sums[p]
	if !ok {
		if f.sums == nil || len(f.sums) == maxSums {
			f.sums = map[place]*sum{}
		}
		s = new(sum)
		f.sums[p] = s
	}
	return s
}
