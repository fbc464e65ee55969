package fec

import (
	"math"
	"slices"
)

// The decoder's fixed point. A bit is in at most 23 checks, so that its belief,
// the sum of its soft bit and their messages, stays within 16 bits.
const (
	ldpcUnit    = 100 // a log-likelihood ratio of 1
	maxMessage  = 1300
	maxLDPCSoft = 2047

	// ldpcLanes is the most checks that any kernel takes at once.
	ldpcLanes = 32
)

const maxLDPCIterations = 100

// LDPC decodes NR's LDPC code by layered belief propagation. The zero value is
// ready, for one goroutine at a time; its buffers grow to the largest block seen.
type LDPC struct {
	kept [maxLinks][2 * ldpcLanes]int16 // the assembly's scratch space

	code   *LDPCCode
	width  int // z, rounded up to whole vectors
	layers []layer
	links  []link

	// beliefs has three slots for each column of the core. A row reads a column
	// from one slot and writes it to another, rotated as that row sees it and
	// twice over, so that the next row finds its own rotation in one piece.
	beliefs  []int16
	settled  [ldpcCoreColumns]int // where each column's first bit is between iterations
	messages []int16              // from the checks, for each link
	parity   []int16              // the soft bits of each layer's own column

	block, soft []int16
	coded       []byte
}

// A layer is a row of the base graph for which something was received.
type layer struct{ row, firstLink, links int }

// A link says where in beliefs a layer reads one column, and where it writes it.
type link struct{ from, to int32 }

// Decode tries to recover a packed block, without its CRC, from the soft bits
// that Dematch gathered. It stops on success, or when it makes no progress.
// A block is accepted if it is not all zeros, passes the CRC and the core's parity
// checks, and its codeword fits the soft bits too well to be luck.
func (d *LDPC) Decode(packed []byte, soft []float32, c *LDPCCode) (ok bool) {
	soft = soft[:c.Len()]
	if !d.load(soft, c) {
		return false
	}
	var progress ldpcProgress
	for range maxLDPCIterations {
		check, strength := d.iterate()
		if check == 0 && d.accept(soft) {
			for i := range packed[:(c.k-crc16Bits)/8] {
				b := d.coded[8*i:][:8]
				packed[i] = b[0]<<7 | b[1]<<6 | b[2]<<5 | b[3]<<4 | b[4]<<3 | b[5]<<2 | b[6]<<1 | b[7]
			}
			return true
		}
		if progress.stalled(strength) {
			break
		}
	}
	return false
}

// load scales and quantises the soft bits, and starts a new block.
func (d *LDPC) load(soft []float32, c *LDPCCode) bool {
	d.code, d.width = c, (c.z+ldpcLanes-1)&^(ldpcLanes-1)
	var received [ldpcColumns]int
	var sum float32
	for column := range received {
		columnSum, present := magnitude(soft[column*c.z:][:c.z])
		sum, received[column] = sum+columnSum, present
	}
	gain, ok := thresholdGain(soft, &received, sum, c.k)
	if !ok {
		return false
	}
	d.plan(&received)
	d.messages = sized(d.messages, len(d.links)*d.width)
	clear(d.messages)

	d.block = sized(d.block, ldpcCoreColumns*c.z)
	quantise(d.block, soft[:len(d.block)], gain*ldpcUnit, maxLDPCSoft)
	fill(d.block[c.k:ldpcDataColumns*c.z], maxLDPCSoft)
	for column, first := range d.settled {
		home, bits := d.beliefs[d.slot(column, homeSlot):][:c.z+d.width], d.block[column*c.z:][:c.z]
		rotation := first - d.slot(column, homeSlot)
		copy(home, bits[copy(home[rotation:c.z], bits):])
		repeat(home, c.z)
	}
	d.parity = sized(d.parity, len(d.layers)*d.width)
	fill(d.parity[:ldpcCoreRows*d.width], maxMessage) // the core's rows have no such column
	for i := ldpcCoreRows; i < len(d.layers); i++ {
		own := d.parity[i*d.width:][:d.width]
		quantise(own, soft[(ldpcDataColumns+d.layers[i].row)*c.z:][:c.z], gain*ldpcUnit, maxMessage)
		repeat(own, c.z)
	}
	return true
}

func fill(dst []int16, value int16) {
	if len(dst) > 0 {
		dst[0] = value
		repeat(dst, 1)
	}
}

// repeat fills the rest of x with copies of its first values.
func repeat(x []int16, period int) {
	for period < len(x) {
		period += copy(x[period:], x[:period])
	}
}

// homeSlot holds a column between iterations. The other two take turns.
const homeSlot = 2

func (d *LDPC) slot(column, slot int) int { return (3*column + slot) * (d.code.z + d.width) }

// plan lists the layers, and routes each column through its slots.
func (d *LDPC) plan(received *[ldpcColumns]int) {
	c := d.code
	var remaining, slot, shift [ldpcCoreColumns]int
	d.layers, d.links = d.layers[:0], d.links[:0]
	for row, entries := range c.rows {
		if row < ldpcCoreRows || received[ldpcDataColumns+row] > 0 {
			d.layers = append(d.layers, layer{row: row, links: len(entries)})
			for _, e := range entries {
				remaining[e.column]++
				shift[e.column] = e.shift
			}
		}
	}
	for column := range slot {
		slot[column] = homeSlot
		d.settled[column] = d.slot(column, homeSlot) + d.turn(shift[column], 0)
	}
	for i := range d.layers {
		d.layers[i].firstLink = len(d.links)
		for _, e := range c.rows[d.layers[i].row] {
			from := d.slot(e.column, slot[e.column]) + d.turn(shift[e.column], e.shift)
			remaining[e.column]--
			slot[e.column], shift[e.column] = remaining[e.column]%2, e.shift
			if remaining[e.column] == 0 {
				slot[e.column] = homeSlot
			}
			d.links = append(d.links, link{int32(from), int32(d.slot(e.column, slot[e.column]))})
		}
	}
	d.beliefs = sized(d.beliefs, d.slot(ldpcCoreColumns, 0))
}

// turn returns where to read a column that was written with one shift, to see it with another.
func (d *LDPC) turn(written, wanted int) int {
	if wanted < written {
		wanted += d.code.z
	}
	return wanted - written
}

// iterate updates every layer. It returns the CRC's remainder for the hard
// decisions, and the sum of the beliefs' magnitudes.
func (d *LDPC) iterate() (check uint16, strength uint32) {
	c := d.code
	for i, l := range d.layers {
		d.updateLayer(d.messages[l.firstLink*d.width:], d.parity[i*d.width:][:d.width], d.links[l.firstLink:][:l.links])
	}
	for column, first := range d.settled {
		copy(d.block[column*c.z:], d.beliefs[first:][:c.z])
	}
	d.soft = sized(d.soft, c.k)
	clear(d.soft)
	return summarise(d.soft, d.block[:c.k], c.checks)
}

// accept takes hard decisions, leaves their codeword in coded, and judges it.
func (d *LDPC) accept(soft []float32) bool {
	c := d.code
	d.coded = sized(d.coded, len(soft))
	for i, belief := range d.block[:c.k] {
		d.coded[i] = byte(uint16(belief) >> 15)
	}
	if !slices.Contains(d.coded[:c.k], 1) {
		return false
	}
	c.addParity(d.coded)
	// A few wrong bits pass the CRC once in 65,536 times, and spoil little of the fit.
	for i := ldpcDataColumns * c.z; i < len(d.block); i++ {
		if d.coded[i] != byte(uint16(d.block[i])>>15) {
			return false
		}
	}
	sum, present := magnitude(soft)
	d.soft = sized(d.soft, len(soft))
	quantise(d.soft, soft, meanSoft*float32(present)/sum, maxSoft)
	return convincing(d.soft, d.coded, c.k-crc16Bits)
}

// ldpcProgress follows the strength of the beliefs, which climbs as a block converges.
type ldpcProgress struct {
	best uint32
	idle int // iterations since the last gain
}

func (p *ldpcProgress) stalled(strength uint32) bool {
	if p.idle++; strength > p.best+p.best/ldpcGain {
		p.best, p.idle = strength, 0
	}
	return p.idle >= ldpcPatience
}

const (
	// A block has stalled when ldpcPatience iterations add under 1/ldpcGain to its strength.
	ldpcGain, ldpcPatience = 64, 8

	// ldpcSurplus is the information that a barely decodable block holds, over its own bits.
	ldpcSurplus = 1.15
)

// thresholdGain returns the factor that turns the soft bits into true
// log-likelihood ratios if the block of k bits is only just decodable: they then
// hold a little more information than k. A stronger block decodes at that scale
// too, so the scale that they came with does not matter.
func thresholdGain(soft []float32, received *[ldpcColumns]int, sum float32, k int) (gain float32, ok bool) {
	present := 0
	for _, n := range received {
		present += n
	}
	if !usable(sum) || present <= k {
		return 0, false
	}
	const sampleSize = 256
	var buffer [sampleSize]float32
	sample, unit := buffer[:0], float32(present)/sum
	stride := present/sampleSize + 1 | 1
	for i := 0; i < len(soft) && len(sample) < sampleSize; i += stride {
		if s := soft[i] * unit; s != 0 {
			sample = append(sample, s*s)
		}
	}
	rate := float32(k) / float32(present)
	wanted := min(ldpcSurplus*rate, (1+rate)/2) * float32(len(sample))

	// A soft bit L holds about 1 - 1/(1 + 0.095 L²)² bits. That is concave in
	// x = 0.095 gain², so Newton's method climbs to it from zero.
	var x float32
	for range 30 {
		var held, slope float32
		for _, square := range sample {
			r := 1 / (1 + x*square)
			held, slope = held+1-r*r, slope+2*square*r*r*r
		}
		if held > 0.98*wanted || slope == 0 {
			break
		}
		x += (wanted - held) / slope
	}
	return unit * float32(math.Sqrt(float64(x)/0.095)), x > 0
}
