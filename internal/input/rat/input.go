package rat

import (
	"math"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/dsp/ring"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// The sample rates that receivers take.
const (
	MinRate = 1.92e6
	MaxRate = 61.44e6
)

// TicksPerSecond makes a tick 5 ms of input. Ticks are counted in samples, so
// events do not depend on how the samples are read.
const TicksPerSecond = 200

// An Input is the samples of one tuning. Only the stream changes it.
type Input struct {
	Info   sdr.Info
	Ring   *ring.Ring
	Memory *Memory
	StartT float64 // the T of position 0

	TickLen   int // samples
	RingTicks int // that the ring holds when full
	Ticks     int // received so far, without a patrol's time away
	Ended     bool

	// Wants, if set, says whether this tuning of a patrol is to follow a cell whose broadcast reaches so far from its frequency.
	Wants func(c Carrier, belowHz, aboveHz float64) bool

	// Taken lists where the cells of every technology lie, as of the last tick,
	// so that one receiver need not search where another has a cell.
	Taken []Span
}

// A Span is a range of frequencies in the input as sampled, from its centre.
type Span struct {
	LowHz, HighHz float64
	RAT           string
}

// Seconds returns the T of a position.
func (in *Input) Seconds(position int64) float64 {
	return in.StartT + math.Round(float64(max(position, 0))/in.Info.Rate*1e6)/1e6
}

// Position returns the position of a T.
func (in *Input) Position(t float64) int64 { return int64((t - in.StartT) * in.Info.Rate) }

// Admits reports whether a receiver may follow a cell that it has found. A
// patrol's tunings overlap, and only one of them may follow each cell.
func (in *Input) Admits(pci int, c Carrier, belowHz, aboveHz float64) bool {
	if in.Wants == nil {
		return true
	}
	if !in.Wants(c, belowHz, aboveHz) {
		return false
	}
	i := in.Memory.index(pci, in.Memory.number(c))
	return i < 0 || !in.Memory.records[i].followed
}

// Advise reports a sentence about the input, as of its newest sample.
func (in *Input) Advise(topic, detail string) {
	in.Memory.pending = append(in.Memory.pending, &event.Advice{Header: event.Header{T: in.Seconds(in.Ring.End())}, Topic: topic, Detail: detail})
}

// usualRates are those that radios and recording programs offer.
var usualRates = []float64{MinRate, 3.84e6, 7.68e6, 11.52e6, 15.36e6, 19.2e6, 23.04e6, 30.72e6, 46.08e6, MaxRate}

// RateFor returns the lowest usual rate that covers a width, or else the highest.
func RateFor(widthHz float64) (rate float64) {
	for _, rate = range usualRates {
		if rate >= widthHz {
			break
		}
	}
	return rate
}

// Decibels gives a ratio as events do: to a tenth, and by way of an int so that none says -0.
func Decibels(ratio float64) float64 {
	return float64(int(math.Round(100*math.Log10(max(ratio, 1e-3))))) / 10
}
