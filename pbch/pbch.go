// Package pbch reads an LTE cell's MIB from its physical broadcast channel
// (TS 36.211 6.6, TS 36.212 5.3.1).
package pbch

import (
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/bch"
	"github.com/lte-warnmon/lte-warnmon/phy"
)

const (
	// sure is the significance that confirms a MIB alone. A weaker one may be
	// the CRC's luck, and waits for another from later frames.
	sure = 14
	// silent is the significance below which nothing fits at all. Silence
	// decodes to the all-zero block, whose CRC is right.
	silent = -5
)

// A MIB is a MasterInformationBlock as heard in one frame.
type MIB struct {
	// Cell is the one that was searched for, with its ports, width and PHICH filled in.
	Cell phy.Cell
	// SFN is the number of the frame, from 0 to 1023.
	SFN int
	// Bits holds all 24 as sent, the first being the most significant.
	Bits uint32
}

// parse reads the fields of TS 36.331 6.2.2 into m.
func (m *MIB) parse(b *bch.Block, quarter int) bool {
	m.Bits = uint32(lte.Number(b[:bch.MIBBits]))
	bandwidth := int(m.Bits >> 21)
	if bandwidth >= len(lte.Bandwidths) {
		return false
	}
	m.Cell.PRB = lte.Bandwidths[bandwidth]
	m.Cell.ExtendedPHICH = m.Bits>>20&1 == 1
	m.Cell.NgSixths = lte.PHICHResources[m.Bits>>18&3]
	m.SFN = int(m.Bits>>bch.SFNShift&0xFF)*bch.Frames + quarter
	return true
}

// A Decoder finds a cell's MIB, combining the frames that carry the same one.
type Decoder struct {
	channel *bch.Channel
	cell    phy.Cell
	// soft holds the last four frames, for each number of ports.
	soft  [len(lte.PortCounts)][bch.Frames][bch.MaxFrameBits]float32
	count int // frames received

	doubtful      MIB
	doubtfulCount int // the count at which it was heard, or 0
}

// NewDecoder returns a Decoder for a cell as [phy.Search] found it.
func NewDecoder(cell phy.Cell) *Decoder {
	return &Decoder{channel: bch.NewChannel(lte.Cell(cell)), cell: cell}
}

// Decode takes the cell's subframes in order, and passes over all but the first
// of each frame. It returns that frame's MIB once it cannot be chance.
func (d *Decoder) Decode(s phy.Subframe) (mib MIB, ok bool) {
	if s.Number()%10 != 0 {
		return mib, false
	}
	for i, ports := range lte.PortCounts {
		if d.allows(ports) {
			s.Data(d.soft[i][d.count%bch.Frames][:], d.channel.Elements, ports)
		}
	}
	d.count++

	best := 0.0
	for i, ports := range lte.PortCounts {
		for quarter := 0; quarter < bch.Frames && d.allows(ports); quarter++ {
			if m, significance, found := d.try(i, quarter); found && (!ok || significance > best) {
				mib, best, ok = m, significance, true
			}
		}
	}
	if !ok || best >= sure {
		return mib, ok
	}
	since := d.count - d.doubtfulCount
	if d.doubtfulCount > 0 && mib.Cell == d.doubtful.Cell && mib.SFN == (d.doubtful.SFN+since)%1024 {
		return mib, since > mib.SFN%bch.Frames // they share no frame
	}
	d.doubtful, d.doubtfulCount = mib, d.count
	return mib, false
}

// allows reports whether the cell may have so many ports.
func (d *Decoder) allows(ports int) bool { return d.cell.Ports == 0 || d.cell.Ports == ports }

// try supposes a number of ports, and which quarter of the MIB the last frame held.
func (d *Decoder) try(portIndex, quarter int) (mib MIB, significance float64, ok bool) {
	d.channel.Clear()
	for back := range min(quarter+1, d.count) {
		d.channel.Put(d.soft[portIndex][(d.count-1-back)%bch.Frames][:], quarter-back)
	}
	var block bch.Block
	mib.Cell = d.cell
	mib.Cell.Ports = lte.PortCounts[portIndex]
	if !d.channel.Decode(&block, mib.Cell.Ports) || !mib.parse(&block, quarter) {
		return mib, 0, false
	}
	significance = d.channel.Significance(&block)
	return mib, significance, significance > silent
}
