package dsp

import (
	"slices"
	"testing"
)

func TestInterpolatorMatchesItsDefinition(t *testing.T) {
	for _, taps := range []int{4, 8} {
		for n := range longest {
			src, got := noise(50), noise(n+16)
			want, twin := slices.Clone(got), slices.Clone(got)
			p := NewInterpolator(n, taps, func(i int, weights []float32) int {
				first := random.IntN(len(src) - taps + 1)
				copy(weights, parts(noise(taps)))
				want[3+i] = 0
				for j, w := range weights {
					want[3+i] += src[first+j] * complex(w, 0)
				}
				return first
			})
			p.Apply(got[3:], src)
			p.applyGo(twin[3:3+n], src, 0)
			if !allNear(got, want) || !allNear(twin, want) {
				t.Fatalf("%d outputs of %d taps:\n got %v\ntwin %v\nwant %v", n, taps, got, twin, want)
			}
		}
	}
}

func TestInterpolatorNeverReadsOutside(t *testing.T) {
	from := func(first int) func(int, []float32) int { return func(int, []float32) int { return first } }
	allPanic(t, map[string]func(){
		"five taps":      func() { NewInterpolator(8, 5, from(0)) },
		"negative input": func() { NewInterpolator(8, 4, from(-1)) },
		"short src":      func() { NewInterpolator(8, 4, from(7)).Apply(noise(8), noise(11)[:10]) },
	})
}
