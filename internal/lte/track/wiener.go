package track

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
)

const (
	// maxSnapshots is the most snapshots that one estimate draws on.
	maxSnapshots = 24
	// responseStep subcarriers share one value of the response. Even with
	// echoes 5 µs late, as in ETU, the error stays far below what QPSK notices.
	responseStep = 3

	// dopplerSlack and noiseSlack are the changes, as ratios, that are worth new weights.
	// A Wiener filter loses little when its statistics are out by that much.
	dopplerSlack, noiseSlack = 1.15, 1.4
	// usefulLikeness is the least at which an older snapshot adds anything.
	usefulLikeness = 0.2
	// The filter is designed for a tap's SNR from -10 to 25 dB. Below, it is a plain
	// mean already. Above, it would trust the Gaussian spectrum further than it holds.
	minDesignSNR, maxDesignSNR = 0.1, 300
	// leastGain keeps an estimate far from every snapshot from being scaled up without bound.
	leastGain = 0.3
)

// wiener estimates the channel at a given time. It filters each tap over the
// snapshots for the measured Doppler, then weighs it by its measured power.
type wiener struct {
	profile       *profile
	symbolSeconds float64

	likeness  [256]float64 // of the channel to itself so many symbols later
	dopplerHz float64      // that likeness is for

	n       int // snapshots in use
	factor  [maxSnapshots][maxSnapshots]float64
	weights [maxSnapshots]float64

	tapWeights []float32
	noiseGain  float64 // that tapWeights is for, or 0

	taps, padded []complex64
	fft          *dsp.FFT
}

func newWiener(p *profile, symbols int) *wiener {
	taps := len(p.power)
	return &wiener{
		profile:       p,
		symbolSeconds: 1e-3 / float64(symbols),
		tapWeights:    make([]float32, taps),
		taps:          make([]complex64, taps),
		padded:        make([]complex64, 6/responseStep*taps),
		fft:           dsp.NewFFT(6 / responseStep * taps),
	}
}

// refresh follows a change of the profile.
func (w *wiener) refresh() {
	w.noiseGain = 0
	if near(w.dopplerHz, w.profile.dopplerHz, dopplerSlack) {
		return
	}
	w.dopplerHz = w.profile.dopplerHz
	// exp(-(a·i)²), by the ratio of each term to the last.
	a := math.Pi * w.dopplerHz * w.symbolSeconds
	value, ratio, step := 1.0, math.Exp(-a*a), math.Exp(-2*a*a)
	for i := range w.likeness {
		w.likeness[i] = value
		value, ratio = value*ratio, ratio*step
		if value < 1e-9 { // denormal numbers are slow
			value, ratio = 0, 0
		}
	}
}

func near(a, b, ratio float64) bool { return a < ratio*b && b < ratio*a }

func (w *wiener) alike(a, b int) float64 {
	return w.likeness[min(max(a-b, b-a), len(w.likeness)-1)]
}

// choose picks the latest snapshots, those within reach symbols of time, and
// takes the Cholesky factor of their covariance.
func (w *wiener) choose(h *history, time, reach int) {
	w.n = min(h.len(), 1)
	for w.n < min(h.len(), maxSnapshots) {
		then := h.back(w.n).time
		if max(time-then, then-time) > reach || then < time && w.alike(time, then) < usefulLikeness {
			break
		}
		w.n++
	}
	noise := 1 / min(max(w.profile.tapSNR, minDesignSNR), maxDesignSNR)
	for i := range w.n {
		for j := 0; j <= i; j++ {
			v := w.alike(h.back(i).time, h.back(j).time)
			for k := range j {
				v -= w.factor[i][k] * w.factor[j][k]
			}
			if j < i {
				w.factor[i][j] = v * w.factor[j][j]
			} else {
				w.factor[i][i] = 1 / math.Sqrt(max(v, 0)+noise) // kept inverted
			}
		}
	}
}

// aim solves for the chosen snapshots' weights in an estimate at time.
func (w *wiener) aim(h *history, time int) {
	a := w.weights[:w.n]
	for i := range a {
		v := w.alike(time, h.back(i).time)
		for k := range i {
			v -= w.factor[i][k] * a[k]
		}
		a[i] = v * w.factor[i][i]
	}
	var signalGain, noiseGain float64
	for i := w.n - 1; i >= 0; i-- {
		for k := i + 1; k < w.n; k++ {
			a[i] -= w.factor[k][i] * a[k]
		}
		a[i] *= w.factor[i][i]
		signalGain += a[i] * w.alike(time, h.back(i).time)
		noiseGain += a[i] * a[i]
	}
	// Scale to unit gain, and leave the shrinking to each tap's own weight.
	signalGain = max(signalGain, leastGain)
	for i := range a {
		a[i] /= signalGain
	}
	noiseGain /= signalGain * signalGain
	if near(noiseGain, w.noiseGain, noiseSlack) {
		return
	}
	w.noiseGain = noiseGain
	noise, scale := w.profile.meanNoise*float32(noiseGain)+tinyPower, 1/float32(len(w.taps))
	for i, power := range w.profile.power {
		w.tapWeights[i] = scale * power / (power + noise)
	}
}

// estimate writes one port's response across the band, at the time aimed for.
func (w *wiener) estimate(dst []complex64, h *history, port int) {
	clear(w.taps)
	for i, a := range w.weights[:w.n] {
		dsp.AddScaled(w.taps, h.back(i).taps[port], float32(a))
	}
	half := len(w.taps) / 2
	dsp.Weigh(w.padded[:half], w.taps[:half], w.tapWeights[:half])
	dsp.Weigh(w.padded[len(w.padded)-half:], w.taps[half:], w.tapWeights[half:])
	w.fft.Forward(dst, w.padded)
}
