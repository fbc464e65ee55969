package pbch

import (
	"github.com/lte-warnmon/lte-warnmon/internal/dsp/fec"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/phy"
)

// sureEvidence confirms a MIB alone. A weaker one may be the CRC's luck, and
// waits for another from later frames.
const sureEvidence = 14

var portCounts = [...]int{1, 2, 4}

// A Decoder finds a cell's MIB, combining the frames that carry the same one.
type Decoder struct {
	channel
	cell lte.Cell
	// soft holds the last four frames, for each number of ports.
	soft  [len(portCounts)][frames][maxFrameBits]float32
	count int // frames received

	doubtful      MIB
	doubtfulCount int // the count at which it was heard, or 0
}

// NewDecoder returns a Decoder for a cell as the search found it.
func NewDecoder(cell lte.Cell) *Decoder { return &Decoder{channel: newChannel(cell), cell: cell} }

// Decode takes in the subframe 0 that t has in hand, which follows the one
// before by a frame, and returns the MIB once it is confirmed.
func (d *Decoder) Decode(t *phy.Tracker) (mib MIB, ok bool) {
	estimate(t, symbols)
	for i, ports := range portCounts {
		t.Soft(d.soft[i][d.count%frames][:], d.elements, ports)
	}
	d.count++

	best := 0.0
	for i := range portCounts {
		for quarter := range frames {
			if m, evidence, found := d.try(i, quarter); found && (!ok || evidence > best) {
				mib, best, ok = m, evidence, true
			}
		}
	}
	if !ok || best >= sureEvidence {
		return mib, ok
	}
	since := d.count - d.doubtfulCount
	if d.doubtfulCount > 0 && mib.Cell == d.doubtful.Cell && mib.SFN == (d.doubtful.SFN+since)%1024 {
		return mib, since > mib.SFN%frames // they share no frame
	}
	d.doubtful, d.doubtfulCount = mib, d.count
	return mib, false
}

// try supposes a number of ports, and which quarter of the MIB the last frame held.
func (d *Decoder) try(portIndex, quarter int) (mib MIB, evidence float64, ok bool) {
	n := d.frameBits()
	combined := d.combined[:frames*n]
	clear(combined)
	for back := range min(quarter+1, d.count) {
		q := quarter - back
		d.descramble(combined[q*n:][:n], d.soft[portIndex][(d.count-1-back)%frames][:n], q)
	}
	var bits [blockBits]byte
	mib.Cell = d.cell
	mib.Cell.Ports = portCounts[portIndex]
	if !d.decode(&bits, frames, mib.Cell.Ports) || !mib.parse(bits[:], quarter) {
		return mib, 0, false
	}
	var coded [3 * blockBits]byte
	var signs [3 * blockBits]float32
	fec.ConvEncode(coded[:], bits[:])
	lte.Signs(signs[:], coded[:])
	evidence = lte.Evidence(lte.Likeness(d.coded[:], signs[:]), len(signs), mibBits)
	// Silence decodes to the all-zero block, whose CRC is right.
	return mib, evidence, evidence > -5
}
