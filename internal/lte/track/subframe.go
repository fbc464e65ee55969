package track

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
)

const (
	// weakReach is how many subframes of pilots a weak cell's estimate draws on.
	weakReach = 6
	// controlPilots is the symbols whose pilots even an MBSFN subframe has.
	controlPilots = 2
	// controlSymbols is the longest control region.
	controlSymbols = 4
	// stillHzSymbols, over the Doppler, is the symbols that may share an estimate:
	// at their ends the channel has moved by 20 dB less than itself.
	stillHzSymbols = 500
	// burstRatio is how far a subframe's noise must exceed the usual to count as interference.
	burstRatio = 1.5
	// bestSNR, 50 dB, bounds the soft bits of an input without noise.
	bestSNR = 1e5
	// gatherLength is how many elements are equalised at a time: two of a PDCCH's candidates.
	gatherLength = 2 * candidateElements
)

// A Subframe is the one that a Tracker has in hand. It is a phy.Subframe, and
// demodulates symbols, takes in pilots and fits the channel as they are needed.
type Subframe struct {
	t        *Tracker
	number   int
	grid     []complex64 // its symbols, one after another
	have     uint        // a bit for each that is demodulated
	observed int         // symbols whose pilots are taken in
	crowded  bool        // other cells share the carrier

	// Sums over its snapshots, for a tap.
	power, noise float32
	snapshots    int

	// estimates holds each port's response in turn, for up to every second symbol.
	// responses says where those of a symbol begin.
	estimates []complex64
	responses [lte.MaxSymbols]int
	fitted    fit

	y, h0, h1 [gatherLength]complex64
}

// A fit says for which symbols the responses stand, and from how many symbols' pilots.
type fit struct{ first, end, observed int }

func (s *Subframe) allocate(t *Tracker) {
	s.t = t
	s.grid = make([]complex64, lte.MaxSymbols*t.cell.Subcarriers())
	s.estimates = make([]complex64, lte.MaxSymbols/2*t.cell.Ports*t.wiener.fft.Len())
}

func (s *Subframe) begin(n int) *Subframe {
	s.number, s.have, s.observed, s.fitted = n, 0, 0, fit{}
	s.power, s.noise, s.snapshots = 0, 0, 0
	return s
}

// Number returns the subframe's.
func (s *Subframe) Number() int { return s.number }

// SNR returns the lesser of the cell's recent ratio of signal to noise and that of this subframe's pilots.
func (s *Subframe) SNR() float64 {
	s.observe(controlPilots)
	return min(s.t.SNR(), max(float64(s.power/(s.noise+tinyPower))-1, 0), s.t.crowd.controlSNR())
}

// Expect says that the first so many symbols have pilots. They are taken in if the cell is weak.
func (s *Subframe) Expect(symbols int) {
	if s.SNR() < lte.StrongSNR {
		s.observe(symbols)
	}
}

// Control writes two soft bits for each element of the control region.
func (s *Subframe) Control(dst []float32, elements []lte.RE) {
	s.observe(controlPilots)
	s.estimate(0, controlSymbols)
	s.soft(dst, elements, s.t.cell.Ports, true)
}

// Data writes two soft bits for each element, of which the first and last span the symbols.
func (s *Subframe) Data(dst []float32, elements []lte.RE, ports int) {
	if len(elements) == 0 {
		return
	}
	first, end := int(elements[0].L), int(elements[len(elements)-1].L)+1
	s.observe(end)
	s.estimate(first, end)
	s.soft(dst, elements, ports, false)
}

func (s *Subframe) symbol(l int) []complex64 {
	t := s.t
	x := s.grid[l*t.cell.Subcarriers():][:t.cell.Subcarriers()]
	if s.have>>l&1 == 0 {
		s.have |= 1 << l
		t.demodulator.Symbol(x, t.samples, t.Timing(s.number), t.cell.SymbolStart(l))
	}
	return x
}

// observe takes in the pilots of the first so many symbols.
func (s *Subframe) observe(symbols int) {
	t := s.t
	if s.observed == 0 {
		t.blockSum += s.number
		t.blockCount++
		s.crowded = t.crowd.begin(t)
	}
	for ; s.observed < symbols; s.observed++ {
		l := s.observed
		for first := 0; first < t.cell.Ports; first += 2 {
			if t.cell.CRSOffset(first, l) < 0 {
				continue
			}
			h := &t.histories[first/2]
			shot := h.add(s.number*t.cell.Symbols() + l)
			var weights []float32
			if s.crowded {
				weights = t.crowd.weighPilots(s.symbol(l), t.cell.CRSOffset(first, l)%3)
			}
			for port := first; port < min(first+2, t.cell.Ports); port++ {
				t.pilots.snapshot(shot.taps[port%2], s.symbol(l), weights, port, s.number%10, l)
			}
			if first == 0 {
				power, noise := t.profile.add(h, t.sure, t.cell.Symbols()/2)
				s.power, s.noise, s.snapshots = s.power+power, s.noise+noise, s.snapshots+1
			}
		}
	}
}

// estimate fits the channel for the symbols from first up to end, from the pilots observed.
func (s *Subframe) estimate(first, end int) {
	if s.fitted == (fit{first, end, s.observed}) {
		return
	}
	s.fitted = fit{first, end, s.observed}
	t := s.t
	base, reach := s.number*t.cell.Symbols(), t.cell.Symbols()-1
	if s.SNR() < lte.StrongSNR {
		reach = weakReach * t.cell.Symbols()
	}
	stride := max(2, int(stillHzSymbols/t.profile.dopplerHz))
	if end-first <= controlSymbols {
		stride = controlSymbols
	}
	length := t.wiener.fft.Len()
	for port := 0; port < t.cell.Ports; port += 2 {
		h := &t.histories[port/2]
		t.wiener.choose(h, base+first, reach)
		for at, l := 0, first; l < end; at, l = at+t.cell.Ports*length, l+stride {
			last := min(l+stride, end) - 1
			t.wiener.aim(h, base+(l+last)/2)
			for p := port; p < min(port+2, t.cell.Ports); p++ {
				t.wiener.estimate(s.estimates[at+p*length:], h, p%2)
			}
			for served := l; served <= last; served++ {
				s.responses[served] = at
			}
		}
	}
}

// soft equalises elements that were sent as QPSK over so many ports, with transmit diversity (TS 36.211 6.3.4.3).
func (s *Subframe) soft(dst []float32, elements []lte.RE, ports int, control bool) {
	noise := s.t.profile.noise
	if own := s.noise / float32(max(s.snapshots, 1)); own > burstRatio*noise {
		noise = own
	}
	gain := 2 * float32(2*s.t.cell.PRB) / max(noise, s.power/bestSNR)
	for len(elements) > 0 {
		n := min(len(elements), gatherLength)
		s.gather(elements[:n], ports, control)
		if s.crowded && control {
			s.t.crowd.weighControl(s.y[:n])
		} else if s.crowded {
			s.t.crowd.weighData(s.y[:n], elements, s)
		}
		if ports == 1 {
			dsp.Match(dst[:2*n], s.y[:n], s.h0[:n], gain*math.Sqrt2)
		} else {
			dsp.MatchSFBC(dst[:2*n], s.y[:n], s.h0[:n], s.h1[:n], gain)
		}
		dst, elements = dst[2*n:], elements[n:]
	}
}

// gather collects each element and the responses of the ports that sent it.
func (s *Subframe) gather(elements []lte.RE, ports int, control bool) {
	length := s.t.wiener.fft.Len()
	for i := 0; i < len(elements); {
		// Data comes symbol by symbol. Control comes in any order, but its symbols share one response.
		l := int(elements[i].L)
		for earlier := 0; control && earlier < l; earlier++ {
			s.symbol(earlier)
		}
		_ = s.symbol(l)[elements[i].K] // so the run takes at least this one
		responses := s.estimates[s.responses[l]:]
		i = s.gatherRun(elements, i, s.grid[:(l+1)*s.t.cell.Subcarriers()], responses, responses[ports/2*length:], ports/4*length/2)
	}
}

// gatherRun goes on from element i, and returns the first that lies beyond the grid.
// With four ports, every second pair takes the responses that lie twice alternate further on.
func (s *Subframe) gatherRun(elements []lte.RE, i int, grid, first, second []complex64, alternate int) int {
	width := s.t.cell.Subcarriers()
	elements, first = elements[:min(len(elements), gatherLength)], first[:len(second)]
	for ; uint(i) < uint(len(elements)); i++ {
		e := elements[i]
		at := uint(e.L)*uint(width) + uint(e.K)
		if at >= uint(len(grid)) {
			break
		}
		s.y[i] = grid[at]
		k := int(e.K/responseStep) + i&2*alternate
		s.h0[i], s.h1[i] = first[k], second[k]
	}
	return i
}
