// Package chest estimates the channel of one transmission from its own reference
// signals. NR has no others that share its beam.
package chest

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
)

// Group is the subcarriers whose pilots are pooled. PBCH and PDCCH have one in each symbol there, and PDSCH two.
const Group = 4

// GroupsPerRB is how many make a resource block.
const GroupsPerRB = nr.RBSubcarriers / Group

// reaches are the groups on each side over which the channel may be averaged.
var reaches = [...]int{1, 2, 4, 9, 20, 60}

// delayShare of a symbol, a little over its prefix, is how far from the tracked timing a channel is sought.
const delayShare = 0.08

// Bundles says where the transmitter may change its precoder: every Width groups, counted from -Offset.
// The zero value says nowhere.
type Bundles struct{ Width, Offset int }

// An Estimator smooths pilots over frequency. It takes out their delay, and
// then averages over the span that best predicts each group from the others.
type Estimator struct {
	// Channel, Signal and Noise are what Solve found: the gain of each subcarrier, and two powers of a pilot.
	Channel       []complex64
	Signal, Noise float32

	sums        []complex64
	counts      []float32
	first, last int // the groups that have pilots
	// The sums without their delay, and the totals of the groups before each.
	straight    []complex64
	sumBefore   []complex64
	countBefore []float32

	fft     *dsp.FFT
	delays  []complex64
	profile []float32
}

// New returns an Estimator for so many subcarriers.
func New(subcarriers int) *Estimator {
	groups := subcarriers / Group
	e := &Estimator{
		Channel: make([]complex64, subcarriers), sums: make([]complex64, groups), counts: make([]float32, groups),
		straight: make([]complex64, groups), sumBefore: make([]complex64, groups+1), countBefore: make([]float32, groups+1), fft: dsp.NewFFT(dsp.FFTSize(2 * groups)),
	}
	e.delays, e.profile = make([]complex64, e.fft.Len()), make([]float32, e.fft.Len())
	e.Reset()
	return e
}

// Reset forgets the pilots.
func (e *Estimator) Reset() {
	clear(e.sums)
	clear(e.counts)
	e.first, e.last = len(e.sums), -1
}

// Add takes the sum of some pilots of a group, each as received times the conjugate of what was sent.
func (e *Estimator) Add(group int, sum complex64, pilots float32) {
	e.sums[group] += sum
	e.counts[group] += pilots
	e.first, e.last = min(e.first, group), max(e.last, group)
}

// Solve estimates the channel between the first pilot and the last.
// They lie, on average, centre subcarriers into their groups.
func (e *Estimator) Solve(b Bundles, centre float64) {
	if e.Signal, e.Noise = 0, 1; e.last < e.first {
		return
	}
	// A precoder that changes would pass for a delay, so bundles are tried with none taken out.
	best, least := span{b.Width, b}, float32(math.Inf(1))
	if b.Width > 0 {
		e.straighten(0)
		least = e.misfit(best)
	}
	turn := e.turnPerGroup()
	e.straighten(turn)
	for _, reach := range reaches {
		if misfit := e.misfit(span{reach: reach}); misfit <= least {
			best, least = span{reach: reach}, misfit
		}
	}
	if best.Width > 0 {
		turn = 0
		e.straighten(0)
	}

	var signal, groups float32
	for g := e.first; g <= e.last; g++ {
		sum, count := e.total(g, best)
		h := scale(sum, 1/max(count, 1))
		*(*[Group]complex64)(e.Channel[Group*g:]) = [Group]complex64{h, h, h, h}
		if e.counts[g] > 0 {
			signal, groups = signal+dsp.Power(h), groups+1
		}
	}
	channel := e.Channel[Group*e.first : Group*(e.last+1)]
	dsp.Rotate(channel, channel, dsp.Turn(-turn*centre/Group), dsp.Turn(turn/Group))
	// No radio is cleaner than 40 dB, and a floor keeps the soft bits finite.
	e.Signal = signal / groups
	e.Noise = max(least/groups, e.Signal*1e-4, 1e-30)
}

// straighten takes a turn of so many cycles from group to group out of the pilots, and totals them.
func (e *Estimator) straighten(turn float64) {
	dsp.Rotate(e.straight[e.first:e.last+1], e.sums[e.first:], 1, dsp.Turn(-turn))
	var sum complex64
	var count float32
	for g := e.first; g <= e.last+1; g++ {
		e.sumBefore[g], e.countBefore[g] = sum, count
		if g <= e.last {
			sum, count = sum+e.straight[g], count+e.counts[g]
		}
	}
}

// turnPerGroup returns the cycles by which the strongest path turns from one group to the next.
func (e *Estimator) turnPerGroup() float64 {
	n := len(e.delays)
	clear(e.delays[copy(e.delays, e.sums[e.first:e.last+1]):])
	e.fft.Forward(e.delays, e.delays)
	reach := int(delayShare * Group * float64(n))
	profile := e.profile[:2*reach+1]
	clear(profile)
	dsp.AddPower(profile[:reach], e.delays[n-reach:])
	dsp.AddPower(profile[reach:], e.delays)
	return (Peak(profile) - float64(reach)) / float64(n)
}

// Peak returns where some powers are greatest, to a fraction of a step.
func Peak(powers []float32) float64 {
	i, _ := dsp.Max(powers)
	if i == 0 || i == len(powers)-1 {
		return float64(i)
	}
	before, at, after := math.Sqrt(float64(powers[i-1])), math.Sqrt(float64(powers[i])), math.Sqrt(float64(powers[i+1]))
	if bend := 2*at - before - after; bend > 0 {
		return float64(i) + (after-before)/(2*bend)
	}
	return float64(i)
}

// A span is the groups that are averaged: those within reach, and in the same bundle.
type span struct {
	reach int
	Bundles
}

func (e *Estimator) total(g int, s span) (sum complex64, count float32) {
	from, to := max(g-s.reach, e.first), min(g+s.reach, e.last)+1
	if s.Width > 0 {
		start := g - (g+s.Offset)%s.Width
		from, to = max(from, start), min(to, start+s.Width)
	}
	return e.sumBefore[to] - e.sumBefore[from], e.countBefore[to] - e.countBefore[from]
}

// misfit sums, over the groups, the squared error with which the rest of a span predicts each.
func (e *Estimator) misfit(s span) (misfit float32) {
	for g := e.first; g <= e.last; g++ {
		if own := e.counts[g]; own > 0 {
			sum, count := e.total(g, s)
			misfit += dsp.Power(e.straight[g]-scale(sum-e.straight[g], own/max(count-own, 1))) / own
		}
	}
	return misfit
}

func scale(x complex64, by float32) complex64 { return complex(real(x)*by, imag(x)*by) }

// Gain makes log-likelihood ratios of QPSK from what was received times the conjugate of Channel.
func (e *Estimator) Gain() float32 { return 2 * math.Sqrt2 / e.Noise }
