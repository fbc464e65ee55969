package ofdm

import "github.com/lte-warnmon/lte-warnmon/internal/nr"

// Lead is how early a symbol's window opens, as a share of its length: 40% of
// the prefix, since echoes trail the mean delay further than they lead it.
const Lead = 0.4 * 144 / 2048

// A Grid is some subcarriers of one slot. It demodulates a symbol when that is first asked for.
type Grid struct {
	Spacing nr.Spacing
	Slot    int

	lowHz   float64
	comb    *Comb
	timing  *Timing
	held    uint16 // a bit for each symbol
	symbols [nr.SymbolsPerSlot][]complex64
}

// NewGrid returns a Grid of so many subcarriers, the first of which lies lowHz from the SSB's centre.
func NewGrid(rate float64, s nr.Spacing, lowHz float64, subcarriers int) *Grid {
	g := &Grid{Spacing: s, lowHz: lowHz, comb: NewComb(rate, s.Hz(), subcarriers, Lead)}
	all := make([]complex64, nr.SymbolsPerSlot*subcarriers)
	for l := range g.symbols {
		g.symbols[l] = all[l*subcarriers:][:subcarriers]
	}
	return g
}

// NewSSBGrid returns a Grid as wide as an SSB.
func NewSSBGrid(rate float64, s nr.Spacing) *Grid {
	return NewGrid(rate, s, -nr.SSBSubcarriers/2*s.Hz(), nr.SSBSubcarriers)
}

// Seek moves the grid to a slot.
func (g *Grid) Seek(t *Timing, slot int) { g.timing, g.Slot, g.held = t, slot, 0 }

// Symbol returns a symbol's subcarriers, which the caller must not change.
// Their phase is comparable within the slot.
func (g *Grid) Symbol(l int) []complex64 {
	if g.held>>l&1 == 0 {
		g.held |= 1 << l
		t, s := g.timing, g.Spacing
		// On the synchronisation raster the carrier turns a whole number of times in each half millisecond.
		restarted := t.PhaseHz * (nr.Time(l%(nr.SymbolsPerSlot/2<<s)) * s.Symbol()).Seconds()
		mixed := t.OffsetHz * s.SymbolStart(0, l).Seconds() * (1 + t.ClockError)
		g.comb.Read(g.symbols[l], t, s.SymbolStart(g.Slot, l), g.lowHz, restarted-mixed)
	}
	return g.symbols[l]
}
