package track

import (
	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
)

// pilots turns the cell-specific reference signals of one symbol into a
// snapshot of the channel's impulse response. Its taps span the 11 µs that
// pilots six subcarriers apart can tell apart, negative delays last.
type pilots struct {
	cell      lte.Cell
	sequences lte.Pilots
	shifts    [6][]complex64 // refer each pilot offset to the middle of the first responseStep subcarriers
	fft       *dsp.FFT
}

func newPilots(cell lte.Cell) *pilots {
	// A quarter of padding keeps one edge of the band from smoothing into the other.
	taps := dsp.FFTSize(2 * cell.PRB * 5 / 4)
	p := &pilots{cell: cell, fft: dsp.NewFFT(taps)}
	for offset := range p.shifts {
		p.shifts[offset] = lte.PilotShift(taps, offset-responseStep/2)
	}
	return p
}

func (p *pilots) taps() int { return p.fft.Len() }

// snapshot writes a port's impulse response, from the subcarriers of symbol l.
// weights, if any, are one for each pilot.
func (p *pilots) snapshot(dst, symbol []complex64, weights []float32, port, subframe, l int) {
	offset, sent := p.cell.CRSOffset(port, l), p.sequences.Of(p.cell, subframe, l)
	received := dst[:len(sent)]
	for m := range received {
		received[m] = symbol[offset+6*m]
	}
	dsp.MulConj(received, received, sent)
	if weights != nil {
		dsp.Weigh(received, received, weights)
	}
	clear(dst[len(sent):])
	p.fft.Inverse(dst, dst)
	dsp.Mul(dst, dst, p.shifts[offset])
}

// historyLength is the snapshots kept: 8 ms of ports 0 and 1.
const historyLength = 32

// A snapshot is the impulse responses of two ports at one time, counted in symbols.
type snapshot struct {
	time int
	taps [2][]complex64
}

// history holds the latest snapshots of a pair of ports.
type history struct {
	slots [historyLength]snapshot
	added int
}

func (h *history) allocate(taps int) {
	for i := range h.slots {
		h.slots[i].taps = [2][]complex64{make([]complex64, taps), make([]complex64, taps)}
	}
}

func (h *history) len() int { return min(h.added, historyLength) }

// back returns the snapshot added i before the latest.
func (h *history) back(i int) *snapshot { return &h.slots[(h.added-1-i)%historyLength] }

func (h *history) add(time int) *snapshot {
	h.added++
	s := h.back(0)
	s.time = time
	return s
}
