package cancel

import (
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/dsp/fec"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/bch"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/dlsch"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/ofdm"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/pdcch"
)

const (
	// halfGrant is the elements of four CCEs. A grant may or may not have a second four.
	halfGrant = 144
	// busyShare of a pilot's power, left on every element, is twice what the pilots
	// of two ports add to the mean. Subtracting them then gains under 2 dB.
	busyShare = 0.2
)

// A builder works out what arrived of a subframe's known signals. Each is
// scaled to fit what was received: a cell sets their powers freely, and one that
// it did not send after all then comes to nothing.
type builder struct {
	cell        lte.Cell
	journal     *Journal
	input       lte.Samples
	demodulator *ofdm.Demodulator
	modulator   *ofdm.Modulator
	channel     *channel
	sync        *syncSignals
	pbch        *bch.Encoder
	control     *pdcch.Encoder
	mapper      *dlsch.Mapper
	turbo       dlsch.Encoder

	entry           *entry
	received, known grid
	matched         []byte
	signs           []float32
	expected, heard []complex64
}

// A grid holds the symbols of a subframe that are in use.
type grid struct {
	symbols [lte.MaxSymbols][]complex64
	used    [lte.MaxSymbols]bool
}

// symbol returns symbol l, and whether it has only now come into use.
func (g *grid) symbol(l, subcarriers int) (x []complex64, fresh bool) {
	if g.symbols[l] == nil {
		g.symbols[l] = make([]complex64, subcarriers)
	}
	fresh, g.used[l] = !g.used[l], true
	return g.symbols[l], fresh
}

func newBuilder(j *Journal, input lte.Samples, mirrored bool, mib uint32) *builder {
	return &builder{
		cell: j.cell, journal: j, input: input, channel: newChannel(j.cell), sync: newSyncSignals(j.cell), pbch: bch.NewEncoder(j.cell, mib),
		control: pdcch.NewEncoder(j.cell), mapper: dlsch.NewMapper(j.cell),
		demodulator: ofdm.NewDemodulator(input.Rate(), j.cell, mirrored), modulator: ofdm.NewModulator(input.Rate(), j.cell, mirrored),
	}
}

// build reports whether it made all that is known. For a search of a busy subframe it makes only PSS and SSS.
func (b *builder) build(dst *[lte.MaxSymbols]ofdm.Burst, e *entry, searching bool) (whole bool) {
	b.entry, b.received.used, b.known.used = e, [lte.MaxSymbols]bool{}, [lte.MaxSymbols]bool{}
	whole = !searching || !b.centreIsBusy()
	if sss, pss := b.cell.SyncSymbols(e.number % 10); e.symbols > 0 && (whole || sss >= 0 || pss >= 0) {
		b.channel.fit(e.number%10, e.symbols, b.receivedSymbol)
		b.addSync()
		if whole {
			b.addPilots()
			b.addChannels()
		}
	}
	for l := range dst {
		if dst[l].Samples = dst[l].Samples[:0]; b.known.used[l] {
			b.modulator.Symbol(&dst[l], b.known.symbols[l], e.timing, l)
		}
	}
	return whole
}

// centreIsBusy reports whether the central blocks hold much that is not known, be it traffic or noise.
func (b *builder) centreIsBusy() bool {
	const central = lte.CentralRBs * lte.SubcarriersPerRB
	e, l := b.entry, b.cell.Symbols()-2 // no cell has pilots, PBCH or SSS there
	if e.symbols <= l {
		return false
	}
	x := b.receivedSymbol(l)
	unknown := dsp.Energy(x[(len(x)-central)/2:][:central])
	for sent, block := range b.journal.sent(e) {
		g := sent.grant
		if g.Control = l; block == nil {
			continue
		}
		for _, element := range b.mapper.Elements(g, e.number%10, l+1) {
			if b.cell.Central(int(element.K)) {
				unknown -= dsp.Power(x[element.K])
			}
		}
	}
	return unknown > busyShare*central*e.power
}

func (b *builder) receivedSymbol(l int) []complex64 {
	x, fresh := b.received.symbol(l, b.cell.Subcarriers())
	if fresh {
		b.demodulator.Symbol(x, b.input, b.entry.timing, b.cell.SymbolStart(l))
	}
	return x
}

func (b *builder) knownSymbol(l int) []complex64 {
	x, fresh := b.known.symbol(l, b.cell.Subcarriers())
	if fresh {
		clear(x)
	}
	return x
}

func (b *builder) addPilots() {
	for port := range b.cell.Ports {
		for _, l := range b.channel.pilotSymbols(port) {
			x, h, k := b.knownSymbol(l), b.channel.response(port, l), b.cell.CRSOffset(port, l)
			for m, pilot := range b.channel.pilots(b.entry.number%10, l) {
				x[k+6*m] = times(h[k+6*m], pilot)
			}
		}
	}
}

func (b *builder) addChannels() {
	e, subframe := b.entry, b.entry.number%10
	if subframe == 0 {
		b.addBySymbol(b.pbch.Elements, b.pbch.Signs(e.number%lte.SubframesPerCycle/10))
	}
	if e.cfi == 0 {
		return
	}
	b.addBySymbol(b.control.PCFICH(subframe, e.cfi))
	for sent, block := range b.journal.sent(e) {
		elements, signs := b.control.Grant(subframe, sent.grant, sent.dci)
		b.expect(elements, signs)
		for i := 0; i < len(elements); i += halfGrant {
			b.addFitted(elements[i:i+halfGrant], b.expected[i:])
		}
		if block != nil && sent.grant.RV >= 0 {
			b.addBlock(sent.grant, block)
		}
	}
}

func (b *builder) addBlock(g lte.Grant, block []byte) {
	subframe := b.entry.number % 10
	elements := b.mapper.Elements(g, subframe, b.entry.symbols)
	n := 2 * len(elements)
	b.matched, b.signs = slices.Grow(b.matched[:0], n)[:n], slices.Grow(b.signs[:0], n)[:n]
	fec.TurboMatch(b.matched, b.turbo.Encode(block), g.RV)
	lte.Signs(b.signs, b.matched)
	b.mapper.Scramble(b.signs, g.RNTI, subframe)
	b.addBySymbol(elements, b.signs)
}

// addBySymbol fits each symbol by itself, since those with pilots may have another power (TS 36.213 5.2).
func (b *builder) addBySymbol(elements []lte.RE, signs []float32) {
	b.expect(elements, signs)
	for from, to := 0, 1; from < len(elements); to++ {
		if to == len(elements) || elements[to].L != elements[from].L {
			b.addFitted(elements[from:to], b.expected[from:])
			from = to
		}
	}
}

// expect passes QPSK through transmit diversity (TS 36.211 6.3.4.3) and the channel, into b.expected.
func (b *builder) expect(elements []lte.RE, signs []float32) {
	b.expected = b.expected[:0]
	half := b.cell.Ports / 2
	for i, e := range elements {
		port := 0
		if half == 2 {
			port = i / 2 % 2
		}
		y := times(b.channel.response(port, int(e.L))[e.K], complex(signs[2*i], signs[2*i+1]))
		if mate := i ^ 1; half > 0 && mate < len(elements) {
			other := complex(signs[2*mate], -signs[2*mate+1])
			if i < mate {
				other = -other
			}
			y += times(b.channel.response(port+half, int(e.L))[e.K], other)
		}
		b.expected = append(b.expected, y)
	}
}

// addFitted adds what is expected of some elements, with the gain that leaves least of what was received.
func (b *builder) addFitted(elements []lte.RE, expected []complex64) {
	b.heard = b.heard[:0]
	for _, e := range elements {
		b.heard = append(b.heard, b.receivedSymbol(int(e.L))[e.K])
	}
	gain := project(b.heard, expected[:len(elements)])
	for i, e := range elements {
		b.knownSymbol(int(e.L))[e.K] += times(gain, expected[i])
	}
}

// project returns the multiple of x that is nearest to y.
func project(y, x []complex64) complex64 {
	return dsp.DotConj(y, x) / complex(dsp.Energy(x)+tinyPower, 0)
}

// times is a*b. The operator would widen to float64 and back.
func times(a, b complex64) complex64 {
	return complex(real(a)*real(b)-imag(a)*imag(b), real(a)*imag(b)+imag(a)*real(b))
}
