package cancel

import (
	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
)

// syncSweeps is how often each port's gain is fitted to what the others leave. Ports
// whose channels are alike converge slowly, but then either does for the other.
const syncSweeps = 8

// syncSignals are a cell's PSS and SSS. They may come from any mix of its ports,
// but both from the same (TS 36.211 6.11.2.2). The mix is fitted on SSS alone,
// since a neighbour in step may send the very same PSS.
type syncSignals struct {
	pss [lte.SyncLen]complex64
	sss [2][lte.SyncLen]complex64

	gains   [lte.MaxPorts]complex64
	left    [lte.SyncLen]complex64
	earlier []complex64 // the symbol before the subframe
}

func newSyncSignals(cell lte.Cell) *syncSignals {
	return &syncSignals{
		pss: lte.PSS(lte.PSSRoots[cell.PCI%3]), sss: [2][lte.SyncLen]complex64{lte.SSS(cell.PCI, 0), lte.SSS(cell.PCI, 1)},
		earlier: make([]complex64, cell.Subcarriers()),
	}
}

func (b *builder) addSync() {
	s, subframe := b.sync, b.entry.number%10
	sss, pss := b.cell.SyncSymbols(subframe)
	switch {
	case sss >= 0:
		b.fitSync(b.receivedSymbol(sss), sss)
		b.addSequence(&s.sss[subframe/5], sss)
	case pss >= 0:
		// TDD has SSS at the end of the subframe before, where the channel is much that of symbol 0.
		b.demodulator.Symbol(s.earlier, b.input, b.entry.timing, b.cell.SymbolStart(b.cell.Symbols()-1)-1)
		b.fitSync(s.earlier, 0)
	}
	if pss >= 0 {
		b.addSequence(&s.pss, pss)
	}
}

func (b *builder) centre(symbol []complex64) []complex64 {
	return symbol[(b.cell.Subcarriers()-lte.SyncLen)/2:][:lte.SyncLen]
}

// fitSync finds each port's share of the SSS in a symbol, with the channel of symbol l.
func (b *builder) fitSync(symbol []complex64, l int) {
	s := b.sync
	dsp.MulConj(s.left[:], b.centre(symbol), s.sss[b.entry.number%10/5][:])
	clear(s.gains[:])
	for range syncSweeps {
		for port := range b.cell.Ports {
			h := b.centre(b.channel.response(port, l))
			gain := project(s.left[:], h)
			s.gains[port] += gain
			for k := range s.left {
				s.left[k] -= times(gain, h[k])
			}
		}
	}
}

func (b *builder) addSequence(d *[lte.SyncLen]complex64, l int) {
	x := b.centre(b.knownSymbol(l))
	for port := range b.cell.Ports {
		for k, h := range b.centre(b.channel.response(port, l)) {
			x[k] += times(times(b.sync.gains[port], h), d[k])
		}
	}
}
