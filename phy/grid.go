package phy

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
)

const (
	// strongSNR is the ratio, 8 dB, above which a subframe's own pilots are enough.
	strongSNR = 6.3
	// weakReach is how many subframes of pilots a weak cell's estimate draws on.
	weakReach = 6
	// gatherLength is how many elements are equalised at a time: a multiple of four.
	gatherLength = 256
)

// grid is the subframe in hand.
type grid struct {
	subframe int
	symbols  [lte.MaxSymbols][]complex64
	have     [lte.MaxSymbols]bool
	observed int // symbols whose pilots are taken in

	// Sums over its snapshots, for a tap.
	power, noise float32
	snapshots    int

	// estimates holds responses by port; responses points each symbol at one of them.
	estimates [lte.MaxSymbols / 2][lte.MaxPorts][]complex64
	responses [lte.MaxSymbols]*[lte.MaxPorts][]complex64

	y, h0, h1 [gatherLength]complex64
}

func (g *grid) allocate(cell lte.Cell, responseLength int) {
	for l := range g.symbols {
		g.symbols[l] = make([]complex64, cell.Subcarriers())
	}
	for i := range g.estimates {
		for port := range cell.Ports {
			g.estimates[i][port] = make([]complex64, responseLength)
		}
	}
}

// Select makes subframe n the one in hand.
func (t *Tracker) Select(n int) {
	g := &t.grid
	g.subframe, g.have, g.observed = n, [lte.MaxSymbols]bool{}, 0
	g.power, g.noise, g.snapshots = 0, 0, 0
	t.blockSum += n
	t.blockCount++
}

func (t *Tracker) symbol(l int) []complex64 {
	g := &t.grid
	if !g.have[l] {
		g.have[l] = true
		start := t.clock.offset(g.subframe) + t.cell.SymbolStart(l)*t.clock.period
		t.demodulator.symbol(g.symbols[l], &t.clock, start)
	}
	return g.symbols[l]
}

// Observe takes in the reference signals of the subframe's first symbols. The
// caller must know that the cell sends them.
func (t *Tracker) Observe(symbols int) {
	g := &t.grid
	for ; g.observed < symbols; g.observed++ {
		l := g.observed
		for first := 0; first < t.cell.Ports; first += 2 {
			if t.cell.CRSOffset(first, l) < 0 {
				continue
			}
			h := &t.histories[first/2]
			s := h.add(g.subframe*t.cell.Symbols() + l)
			for port := first; port < min(first+2, t.cell.Ports); port++ {
				t.pilots.snapshot(s.taps[port%2], t.symbol(l), port, g.subframe%10, l)
			}
			if first == 0 {
				power, noise := t.profile.add(h, t.sure, t.cell.Symbols()/2)
				g.power, g.noise, g.snapshots = g.power+power, g.noise+noise, g.snapshots+1
			}
		}
	}
}

// SubframeSNR returns the ratio of signal to noise in the pilots observed in this subframe.
func (t *Tracker) SubframeSNR() float64 {
	g := &t.grid
	return max(float64(g.power/(g.noise+tinyPower))-1, 0)
}

// Weak reports whether more pilots than a subframe's first are worth observing.
func (t *Tracker) Weak() bool { return min(t.SNR(), t.SubframeSNR()) < strongSNR }

// Estimate fits the channel for the symbols from first up to end, from the pilots observed.
func (t *Tracker) Estimate(first, end int) {
	g := &t.grid
	base := g.subframe * t.cell.Symbols()
	reach := t.cell.Symbols() - 1
	if t.Weak() {
		reach = weakReach * t.cell.Symbols()
	}
	// One estimate serves as many symbols as the channel holds still for.
	stride := max(2, int(500/t.profile.dopplerHz))
	if end-first <= 4 {
		stride = 4
	}
	for port := 0; port < t.cell.Ports; port += 2 {
		h := &t.histories[port/2]
		t.wiener.choose(h, base+first, reach)
		for i, l := 0, first; l < end; i, l = i+1, l+stride {
			last := min(l+stride, end) - 1
			t.wiener.aim(h, base+(l+last)/2)
			for p := port; p < min(port+2, t.cell.Ports); p++ {
				t.wiener.estimate(g.estimates[i][p], h, p%2)
			}
			for s := l; s <= last; s++ {
				g.responses[s] = &g.estimates[i]
			}
		}
	}
}

// Soft writes two soft bits for each element, sent as QPSK over so many ports
// with transmit diversity (TS 36.211 6.3.4.3). Their symbols must be estimated.
func (t *Tracker) Soft(dst []float32, elements []lte.RE, ports int) {
	g := &t.grid
	noise := t.profile.noise
	if own := g.noise / float32(max(g.snapshots, 1)); own > 1.5*noise {
		noise = own // a burst of interference
	}
	gain := 2 * float32(2*t.cell.PRB) / max(noise, 1e-5*g.power)
	for len(elements) > 0 {
		n := min(len(elements), gatherLength)
		t.gather(elements[:n], ports)
		if ports == 1 {
			dsp.Match(dst[:2*n], g.y[:n], g.h0[:n], gain*math.Sqrt2)
		} else {
			dsp.MatchSFBC(dst[:2*n], g.y[:n], g.h0[:n], g.h1[:n], gain)
		}
		dst, elements = dst[2*n:], elements[n:]
	}
}

// gather collects each element and the responses of the ports that sent it.
func (t *Tracker) gather(elements []lte.RE, ports int) {
	g := &t.grid
	for i, e := range elements {
		if !g.have[e.L] {
			t.symbol(int(e.L))
		}
		first, second := 0, ports/2
		if ports == 4 {
			first = i / 2 % 2 // pairs alternate between ports 0 and 2, and 1 and 3
			second += first
		}
		h, k := g.responses[e.L], e.K/responseStep
		g.y[i], g.h0[i], g.h1[i] = g.symbols[e.L][e.K], h[first][k], h[second][k]
	}
}
