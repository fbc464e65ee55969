package gauge

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

const (
	rate      = 1e6
	blockSize = 10_000
)

// A radio describes ten seconds of a stream. Each function is given a block's number.
type radio struct {
	stream     Stream
	loses      func(n int) int64 // samples before the block
	heldUntil  func(n int) float64
	stamp      func(position int64) int64 // nil for none
	flags      bool
	clockError float64
}

// run returns the samples said to be lost, and the worst error in Taken over the last second.
func (r radio) run(link *Link) (lost int64, worst float64, err error) {
	r.stream.Rate, r.stream.Started, r.stream.TicksPerSample = rate, 100, 1
	c, random := NewClock(r.stream), rand.New(rand.NewPCG(1, 2))
	at := func(position int64) float64 { return 100.01 + float64(position)/rate/(1+r.clockError) }
	var position int64
	var arrived float64
	for n := range 1000 {
		b := Block{Count: blockSize, Timed: r.stamp != nil}
		if r.loses != nil {
			position, b.Overflow = position+r.loses(n), r.flags && r.loses(n) > 0
		}
		if b.Timed {
			b.Stamp = r.stamp(position)
		}
		arrived = max(arrived, at(position+blockSize)+0.002*random.Float64())
		if r.heldUntil != nil {
			arrived = max(arrived, 100+r.heldUntil(n))
		}
		b.Arrived = arrived
		gap, err := c.Add(b)
		if err != nil {
			return lost, worst, err
		}
		if link.Add(rate, b.Count, gap); n >= 900 {
			worst = max(worst, math.Abs(c.Taken()-at(position)))
		}
		lost, position = lost+gap, position+blockSize
	}
	return lost, worst, nil
}

func once[T int64 | float64](at int, value T) func(int) T {
	return func(n int) (v T) {
		if n == at {
			v = value
		}
		return v
	}
}

func TestLosses(t *testing.T) {
	honest := func(position int64) int64 { return 7777 + position }
	inBytes := func(position int64) int64 { return position + position/70_000*70_000 }
	clockSet := func(position int64) int64 { return position + min(position/3e6, 1)*5e6 }
	vouched := Stream{GoodStamps: true}
	for _, c := range []struct {
		name string
		radio
		want, within int64
	}{
		{"none", radio{}, 0, 0},
		{"a slow crystal", radio{clockError: -100e-6}, 0, 0},
		{"a fast crystal", radio{clockError: 100e-6}, 0, 0},
		{"a backlog", radio{heldUntil: once(300, 5.5)}, 0, 0},
		{"a late start", radio{heldUntil: once(0, 4.0)}, 0, 0},
		{"a backlog that drains slowly", radio{heldUntil: func(n int) float64 { return 0.6 + 0.009*float64(n) }}, 0, 0},
		{"by timestamp", radio{stream: vouched, stamp: honest, loses: once[int64](5, 1234)}, 1234, 0},
		{"by timestamps that have proved good", radio{stamp: honest, loses: once[int64](100, 1234)}, 1234, 0},
		{"by timestamp and flag", radio{stamp: honest, flags: true, loses: once[int64](5, 1234)}, 1234, 0},
		{"by flag", radio{flags: true, loses: once[int64](300, 5000)}, 5000, 2000},
		{"one long gap is no slow link", radio{stream: vouched, stamp: honest, loses: once[int64](300, 400_000)}, 400_000, 0},
		{"by the clock alone", radio{loses: once[int64](300, 50_000)}, 50_000, 2000},
		{"timestamps in bytes", radio{stamp: inBytes}, 0, 0},
		{"timestamps in bytes, and a backlog", radio{stamp: inBytes, heldUntil: once(3, 0.5)}, 0, 0},
		{"timestamps that stand still", radio{stamp: func(int64) int64 { return 0 }, loses: once[int64](300, 50_000)}, 50_000, 2000},
		{"a clock that is set", radio{stream: vouched, stamp: clockSet}, 0, 0},
		{"a radio that counts is believed", radio{stream: Stream{Counts: true}, loses: once[int64](300, 50_000)}, 0, 0},
	} {
		var link Link
		lost, worst, err := c.run(&link)
		if err != nil || max(lost-c.want, c.want-lost) > c.within || worst > 0.002 {
			t.Errorf("%s: lost %d, want %d; times are out by %.4f s; %v", c.name, lost, c.want, worst, err)
		}
		if _, carried := link.Limit(nil); carried != 0 {
			t.Errorf("%s: the link is said to carry only %v", c.name, carried)
		}
	}
}

func TestFirstBlockIsNeverDatedLate(t *testing.T) {
	c := NewClock(Stream{Rate: rate, Started: 100})
	if _, err := c.Add(Block{Count: blockSize, Arrived: 100.2}); err != nil || c.Taken() != 100 {
		t.Errorf("taken at %v, %v", c.Taken(), err)
	}
}

func TestWrongRate(t *testing.T) {
	const want = "the radio sends about 1.07 Msps, though set to 1; choose another rate"
	if _, _, err := (radio{clockError: 0.07}).run(new(Link)); err == nil || err.Error() != want {
		t.Errorf("got %v", err)
	}
}

func TestSlowLink(t *testing.T) {
	rates := []float64{0.25e6, 0.5e6, 0.75e6, 1e6}
	var once Link
	if once.Add(rate, rate/2, rate/2); once.carried != 0 {
		t.Errorf("after one hiccup the link is said to carry %v", once.carried)
	}
	drops := func(int) int64 { return 6000 }
	for name, r := range map[string]radio{"silent": {loses: drops}, "flagged": {loses: drops, flags: true}} {
		var link Link
		if _, _, err := r.run(&link); err != nil {
			t.Fatal(err)
		}
		if usable, carried := link.Limit(rates); math.Abs(carried-625e3) > 20e3 || !slices.Equal(usable, rates[:2]) {
			t.Errorf("%s: carries %v, and so %v", name, carried, usable)
		}
		if usable, _ := link.Limit(rates[2:]); !slices.Equal(usable, rates[2:3]) {
			t.Errorf("%s: with no rate that fits, offers %v", name, usable)
		}
		for _, c := range []struct {
			rate    float64
			cleared bool
		}{{0.5e6, false}, {1e6, true}} {
			for range 1000 {
				link.Add(c.rate, blockSize, 0)
			}
			if _, carried := link.Limit(rates); (carried == 0) != c.cleared {
				t.Errorf("%s: after a good run at %v, carries %v", name, c.rate, carried)
			}
		}
	}
}
