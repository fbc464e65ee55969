package testcell

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"time"
)

// A Path is what lies between a cell and the radio.
type Path struct {
	GainDB   float64
	OffsetHz float64 // of the carrier from the radio's centre
	// Skip is how long the cell has been sending when the radio starts.
	Skip time.Duration
	// Fading is Rayleigh fading, independent for each port. Without it each port has a fixed phase.
	Fading    Profile
	DopplerHz float64
}

// A Profile lists the echoes of a fading channel.
type Profile []struct{ DelayNS, PowerDB float64 }

// The profiles of TS 36.101 B.2.1.
var (
	EPA = Profile{{0, 0}, {30, -1}, {70, -2}, {90, -3}, {110, -8}, {190, -17.2}, {410, -20.8}}
	EVA = Profile{{0, 0}, {30, -1.5}, {150, -1.4}, {310, -3.6}, {370, -0.6}, {710, -9.1}, {1090, -7}, {1730, -12}, {2510, -16.9}}
	ETU = Profile{{0, -1}, {50, -1}, {120, -1}, {200, 0}, {230, 0}, {500, 0}, {1600, -3}, {2300, -5}, {5000, -7}}
)

// A ray is one sinusoid of an echo's fading.
type ray struct{ amplitude, phase, hz float64 }

// An echo is one delayed copy of a port's signal.
type echo struct {
	rays  []ray
	turns []complex64 // what the delay does to each subcarrier
}

// A Channel acts on the subcarriers of one port. It holds still during a
// symbol, so it causes no interference between subcarriers or symbols.
type Channel []echo

// NewChannel returns one of a path's channels, for so many subcarriers at the frequencies that hz gives.
func NewChannel(p Path, subcarriers int, hz func(k int) float64, rng *rand.Rand) Channel {
	profile, rays := p.Fading, 16
	if profile == nil {
		profile, rays, p.DopplerHz = Profile{{0, 0}}, 1, 0
	}
	total := 0.0
	for _, tap := range profile {
		total += fromDB(tap.PowerDB)
	}
	ch := make(Channel, len(profile))
	for i, tap := range profile {
		amplitude := math.Sqrt(fromDB(tap.PowerDB) / total / float64(rays))
		for range rays {
			angle := 2 * math.Pi * rng.Float64()
			ch[i].rays = append(ch[i].rays, ray{amplitude, 2 * math.Pi * rng.Float64(), p.DopplerHz * math.Cos(angle)})
		}
		for k := range subcarriers {
			ch[i].turns = append(ch[i].turns, complex64(cmplx.Rect(1, -2*math.Pi*hz(k)*tap.DelayNS*1e-9)))
		}
	}
	return ch
}

// Add adds to dst what arrives of a symbol sent at t seconds.
func (ch Channel) Add(dst, sent []complex64, t float64) {
	for _, e := range ch {
		var sum complex128
		for _, r := range e.rays {
			sum += cmplx.Rect(r.amplitude, r.phase+2*math.Pi*r.hz*t)
		}
		gain := complex64(sum)
		for k, x := range sent {
			dst[k] += times(times(gain, e.turns[k]), x)
		}
	}
}

// times multiplies in single precision, which Go's operator does not.
func times(a, b complex64) complex64 {
	return complex(real(a)*real(b)-imag(a)*imag(b), real(a)*imag(b)+imag(a)*real(b))
}

func fromDB(db float64) float64 { return math.Pow(10, db/10) }
