package track

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/chest"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/ofdm"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/pbch"
)

const (
	// delays divides a symbol. A block is sought within reach of them, nearly twice the prefix.
	delays, reach = 512, 64
	// heardPower is against a mean of 1 in noise, which reaches it at some delay once in 100,000 blocks.
	heardPower = 16
	// A path counts towards the mean delay from pathPower times the noise, and pathShare of the strongest.
	pathPower, pathShare = 8, 0.1

	knownElements, dataElements = nr.SyncLength + 144, 432
)

// A reading is what one block showed.
type reading struct {
	// heard says that its SSS and reference signals were there, and agrees that its payload was the one expected too.
	heard, agrees bool
	signal, noise float64
	// The rest are errors of the timing, and hold if it agrees.
	delayS, delayVariance float64
	turnHz                float64 // by the phase from symbol to symbol
	leakHz                float64 // by the leak between subcarriers
	hasLeak               bool
}

// A meter compares blocks with those that a cell should send.
type meter struct {
	grid      *ofdm.Grid
	channel   *pbch.Channel
	estimator *chest.Estimator
	fft       *dsp.FFT

	received       [1]pbch.Block
	sent, products pbch.Block
	known, whole   [delays]complex64 // the channel over delay, from the known elements and from all
	profile        [2*reach + 1]float32
}

func newMeter(rate float64, s nr.Spacing, pci int) *meter {
	return &meter{grid: ofdm.NewSSBGrid(rate, s), channel: pbch.NewChannel(pci), estimator: chest.New(nr.SSBSubcarriers), fft: dsp.NewFFT(delays)}
}

// load demodulates the block whose PSS is in a symbol, counted from a slot.
func (m *meter) load(dst *pbch.Block, t *ofdm.Timing, slot, symbol int) {
	m.grid.Seek(t, slot+symbol/nr.SymbolsPerSlot)
	for l := range dst {
		copy(dst[l][:], m.grid.Symbol(symbol%nr.SymbolsPerSlot+1+l))
	}
}

// decode reads the block that was last measured.
func (m *meter) decode() (pbch.Message, bool) {
	message, _, ok := m.channel.Read(m.received[:])
	return message, ok
}

func (m *meter) measure(t *ofdm.Timing, rules nr.BandRules, message pbch.Message, withLeak bool) (r reading) {
	s, received := m.grid.Spacing, &m.received[0]
	m.load(received, t, message.HalfFrame*s.SlotsPerFrame()/2, rules.BeamSymbol(s, message.Beam))
	m.channel.Build(&m.sent, message)
	knownEnergy := m.spread(&m.known, m.channel.Known(message))
	energy := m.spread(&m.whole, &m.sent)
	r.noise = max(float64(energy)/(knownElements+dataElements), 1e-30)

	_, knownPeak := m.strongest(&m.known)
	at, peak := m.strongest(&m.whole)
	// A payload that differs in one bit differs in about half of its coded bits.
	known, data := m.known[at], m.whole[at]-m.known[at]
	r.agrees = peak > heardPower*energy && real(nr.TimesConj(data, known))/dataElements > 0.6*dsp.Power(known)/knownElements
	if r.heard = r.agrees || knownPeak > heardPower*knownEnergy; !r.agrees {
		return r
	}

	mean, variance := m.meanDelay(max(pathPower*energy, pathShare*peak))
	r.delayS = mean / delays / s.Hz()
	for l := range received {
		dsp.Rotate(received[l][:], received[l][:], 1, dsp.Turn(mean/delays))
		dsp.MulConj(m.products[l][:], received[l][:], m.sent[l][:])
	}
	r.signal, r.noise = m.levels()
	// Fading moves the mean delay about within the paths' spread.
	r.delayVariance = (variance/4 + 0.01*r.noise/r.signal) / math.Pow(delays*s.Hz(), 2)

	var turning pbch.Turning
	turning.Add(received, &m.sent)
	turn, _ := turning.Best()
	r.turnHz = turn / s.Symbol().Seconds()
	if r.hasLeak = withLeak; withLeak {
		r.leakHz = m.leak(turn, ofdm.Lead+mean/delays) * s.Hz()
	}
	return r
}

// spread sets dst to the channel over delay that some sent elements give, and returns their energy as received.
func (m *meter) spread(dst *[delays]complex64, sent *pbch.Block) (energy float32) {
	clear(dst[:])
	for l := range sent {
		dsp.MulConj(m.products[l][:], m.received[0][l][:], sent[l][:])
		dsp.Add(dst[:], dst[:], m.products[l][:])
		energy += dsp.Energy(m.products[l][:])
	}
	m.fft.Inverse(dst[:], dst[:])
	return energy
}

// strongest fills profile from a channel, and returns its strongest path.
func (m *meter) strongest(channel *[delays]complex64) (delay int, power float32) {
	clear(m.profile[:])
	dsp.AddPower(m.profile[:reach], channel[delays-reach:])
	dsp.AddPower(m.profile[reach:], channel[:])
	delay, power = dsp.Max(m.profile[:])
	return (delay - reach + delays) % delays, power
}

// meanDelay returns the moments of what the profile has above a floor.
func (m *meter) meanDelay(floor float32) (mean, variance float64) {
	var total, first, second float64
	for i, power := range &m.profile {
		if weight, delay := float64(power-floor), float64(i-reach); weight > 0 {
			total, first, second = total+weight, first+weight*delay, second+weight*delay*delay
		}
	}
	mean = first / total
	return mean, max(second/total-mean*mean, 0.1)
}

// levels takes what neighbouring subcarriers share for the signal, and the rest for noise.
func (m *meter) levels() (signal, noise float64) {
	const pairs = nr.SSBSubcarriers - 1
	for _, z := range [...]*[nr.SSBSubcarriers]complex64{&m.products[0], &m.products[pbch.Symbols-1]} {
		shared := float64(real(dsp.DotConj(z[1:], z[:pairs])))
		signal, noise = signal+shared, noise+float64(dsp.Energy(z[1:])+dsp.Energy(z[:pairs]))/2-shared
	}
	// A block that is heard at all is above -17 dB, and no radio is cleaner than 50 dB.
	signal, noise = signal/(2*pairs), noise/(2*pairs)
	return max(signal, noise/50), max(noise, signal*1e-5)
}

// leak returns the frequency error in subcarriers. An error of e adds to each subcarrier e/d
// of the one d above it, turned by the share of a symbol that the window opens early.
func (m *meter) leak(turn, lead float64) float64 {
	e, received := m.estimator, &m.received[0]
	e.Reset()
	for l := range received {
		dsp.Rotate(received[l][:], received[l][:], dsp.Turn(-turn*float64(l)), 1)
		for k := 0; l != 1 && k < nr.SSBSubcarriers; k += chest.Group {
			e.Add(k/chest.Group, dsp.DotConj(received[l][k:k+chest.Group], m.sent[l][k:]), chest.Group)
		}
	}
	e.Solve(chest.Bundles{}, (chest.Group-1)/2.0)
	var found, expected float64
	for l := range received {
		model, rest := m.products[l][:], received[l][:]
		dsp.Mul(model, m.sent[l][:], e.Channel)
		dsp.AddScaled(rest, model, -1)
		for d := 1; d <= 3; d++ {
			share := complex64(dsp.Turn(-float64(d)*lead)) / complex(float32(d), 0)
			found += float64(real(nr.TimesConj(dsp.DotConj(rest, model[d:]), share) - dsp.DotConj(rest[d:], model)*share))
			expected += 2 * float64(dsp.Energy(model)) / float64(d*d)
		}
	}
	return found / max(expected, 1e-30)
}
