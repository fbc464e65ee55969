package fec

import (
	"math"
	"slices"
	"unsafe"
)

// polarPaths is the length of the decoder's list.
const polarPaths = 8

// paths holds one value for each path of the list, so that a vector instruction
// serves them all. Hard bits are held as 0 or -1.
type paths = [polarPaths]int16

// A pathOrder gives, for each path, the two bytes that its ancestor had in paths.
type pathOrder = [2 * polarPaths]uint8

var samePaths = pathOrder{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}

// Unknown marks a bit of the payload that the decoder has to find.
const Unknown = 2

// Polar decodes NR's polar codes by successive cancellation with a list of
// eight, from which the CRC chooses. The zero value is ready, for one goroutine
// at a time.
type Polar struct {
	code  *PolarCode
	known []byte

	// A node of the code's tree with n inputs has its soft bits at soft[n:2*n],
	// and leaves its codeword in hard, at the place of its inputs.
	soft [2 * maxPolarLen]paths
	hard [maxPolarLen]paths

	penalties [polarPaths]int32 // the soft bits that each path contradicts, summed
	history   [maxPolarBits]struct {
		order pathOrder
		bits  paths
	}
	quantised [maxPolarLen]int16
}

// A PolarResult describes a block that passed its CRC.
type PolarResult struct {
	RNTI uint16

	// Score is the codeword's correlation with the soft bits, in standard
	// deviations of what random signs would give. Noise reaches a score s with
	// any of 2^a payloads with probability under 2^a exp(-s²/2).
	Score float32
}

// Decode tries to recover a payload of hard bits from the soft bits that Dematch
// gathered, for any of the RNTIs. Noise passes once in 2^21 tries for each RNTI.
//
// If known is not nil it holds 0, 1 or Unknown for each bit of the payload. Each
// bit that is known makes the decoder more sensitive.
func (p *Polar) Decode(payload []byte, soft []float32, c *PolarCode, known []byte, rntis ...uint16) (result PolarResult, ok bool) {
	if !p.load(soft[:c.Len()], c) {
		return result, false
	}
	p.known = known
	var order pathOrder
	p.descend(&order, 0, c.Len())
	best, least := -1, int32(math.MaxInt32)
	for path, remainder := range p.remainders() {
		if remainder <= c.largestRNTI() && p.penalties[path] < least {
			best, least, result.RNTI = path, p.penalties[path], uint16(remainder)
		}
	}
	// A block for another RNTI has neighbours in the list, which must not pass for ours.
	if best < 0 || !slices.Contains(rntis, result.RNTI) {
		return PolarResult{}, false
	}
	p.traceBack(payload, best)
	result.Score = p.score(best)
	return result, true
}

// load quantises the soft bits and starts the list with one path.
func (p *Polar) load(soft []float32, c *PolarCode) bool {
	sum, present := magnitude(soft[c.first:c.last])
	if !usable(sum) || present < c.k {
		return false
	}
	// No sum of soft bits can overflow at this scale, rounding included.
	const total, certain, unborn = math.MaxInt16 - maxPolarLen, math.MaxInt16, 1 << 20
	p.code = c
	quantise(p.quantised[:], soft, total/sum, certain)
	root := p.soft[c.Len():]
	for i, bit := range c.buffer {
		s := p.quantised[i]
		if i >= c.last {
			s = certain
		}
		four := uint64(uint16(s)) * 0x0001_0001_0001_0001
		*(*[2]uint64)(unsafe.Pointer(&root[bit])) = [2]uint64{four, four} // far quicker than word by word
	}
	for path := range p.penalties {
		p.penalties[path] = min(int32(path), 1) * unborn
	}
	return true
}

// descend decodes the node of n inputs from start, and says in order where each
// path that leaves it came from.
func (p *Polar) descend(order *pathOrder, start, n int) {
	before := p.code.before
	soft, hard := p.soft[n:2*n], p.hard[start:start+n]
	if before[start+n-1] == before[start] {
		p.decide(order, hard, soft, int(before[start]), before[start+n] == before[start])
		return
	}
	var first, second pathOrder
	half := n / 2
	polarCheck(p.soft[half:n], soft)
	p.descend(&first, start, half)
	polarRepeat(p.soft[half:n], soft, hard, &first)
	p.descend(&second, start+half, half)
	polarJoin(hard, order, &first, &second)
}

// decide decodes a node whose inputs are frozen, save perhaps the last, which is
// then the i-th to carry a bit. Its codeword is that bit repeated.
func (p *Polar) decide(order *pathOrder, hard, soft []paths, i int, frozen bool) {
	var costs [2]paths
	polarCosts(&costs, soft)
	var bits paths
	*order = samePaths
	switch {
	case frozen:
		p.charge(&costs[0])
	case p.known != nil && int(p.code.bitAt[i]) < len(p.known) && p.known[p.code.bitAt[i]] != Unknown:
		bit := p.known[p.code.bitAt[i]]
		p.charge(&costs[bit])
		for path := range bits {
			bits[path] = -int16(bit)
		}
	default:
		p.fork(order, &bits, &costs)
	}
	if !frozen {
		p.history[i].order, p.history[i].bits = *order, bits
	}
	for j := range hard {
		hard[j] = bits
	}
}

func (p *Polar) charge(costs *paths) {
	for path, cost := range costs {
		p.penalties[path] += int32(cost)
	}
}

// fork continues each path with its likelier bit, and then lets the best of the
// other continuations replace the worst paths, for as long as they are better.
func (p *Polar) fork(order *pathOrder, bits *paths, costs *[2]paths) {
	// Each key holds a penalty above a path's number.
	var kept, spare [polarPaths]int32
	for path, penalty := range &p.penalties {
		zero, one := int32(costs[0][path]), int32(costs[1][path])
		bits[path] = int16((one - zero) >> 31)
		kept[path] = (penalty+min(zero, one))*polarPaths + int32(path)
		spare[path] = (penalty+max(zero, one))*polarPaths + int32(path)
	}
	likelier := *bits
	for {
		worst := max(kept[0], kept[1], kept[2], kept[3], kept[4], kept[5], kept[6], kept[7])
		best := min(spare[0], spare[1], spare[2], spare[3], spare[4], spare[5], spare[6], spare[7])
		if best|(polarPaths-1) >= worst {
			break
		}
		to, from := worst&(polarPaths-1), best&(polarPaths-1)
		kept[to], spare[from], bits[to] = best-from+to, math.MaxInt32, ^likelier[from]
		order[2*to], order[2*to+1] = uint8(2*from), uint8(2*from+1)
	}
	for path, key := range &kept {
		p.penalties[path] = key / polarPaths
	}
}

// remainders returns what is left of each path's CRC, which is its RNTI if it is valid.
func (p *Polar) remainders() (remainders [polarPaths]uint32) {
	// Path by path, each step would wait for the last.
	ancestors := [polarPaths]uint8{0, 1, 2, 3, 4, 5, 6, 7}
	for i, check := range slices.Backward(p.code.checks) {
		step := &p.history[i]
		for path, ancestor := range &ancestors {
			remainders[path] ^= check & uint32(step.bits[ancestor%polarPaths])
			ancestors[path] = step.order[ancestor%polarPaths*2] / 2
		}
	}
	for path := range remainders {
		remainders[path] ^= p.code.offset
	}
	return remainders
}

func (p *Polar) traceBack(payload []byte, path int) {
	for i, bit := range slices.Backward(p.code.bitAt) {
		if int(bit) < p.code.k-crc24Bits {
			payload[bit] = byte(p.history[i].bits[path] & 1)
		}
		path = int(p.history[i].order[2*path] / 2)
	}
}

func (p *Polar) score(path int) float32 {
	var correlation, energy int
	for i := p.code.first; i < p.code.last; i++ {
		s := int(p.quantised[i])
		correlation += s * int(p.hard[p.code.buffer[i]][path]|1)
		energy += s * s
	}
	return float32(float64(correlation) / math.Sqrt(float64(energy)))
}
