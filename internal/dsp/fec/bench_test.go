package fec

import (
	"fmt"
	"testing"
)

func BenchmarkGoldSigns(b *testing.B) {
	dst := make([]float32, 1000)
	for b.Loop() {
		GoldSigns(dst, 0x7fffc123)
	}
}

func BenchmarkConvDematch(b *testing.B) {
	dst, soft := make([]float32, 3*44), newChannel(1).noise(576)
	for b.Loop() {
		ConvDematch(dst, soft)
	}
}

func BenchmarkViterbi(b *testing.B) {
	var v Viterbi
	block, soft := newChannel(1).grant(44, 576, 0, -5)
	for b.Loop() {
		v.Decode(block, soft)
	}
}

// BenchmarkOSD decodes noise, the slowest input.
func BenchmarkOSD(b *testing.B) {
	for _, free := range []int{14, 20, 28} {
		b.Run(fmt.Sprint(free, "-free"), func(b *testing.B) {
			const k, variety = 44, 1024
			o, block, soft := NewOSD(k, 1<<free-1), make([]byte, k), newChannel(1).noise(3*k*variety)
			for i := 0; b.Loop(); i++ {
				o.Decode(block, soft[i%variety*3*k:], 0)
			}
		})
	}
}

// eightHalves is Decode without its early stops.
func eightHalves(t *Turbo, soft []float32) {
	plan, _ := t.load(soft)
	for half := range 8 {
		t.update(half, &plan)
	}
}

func BenchmarkTurbo(b *testing.B) {
	for _, k := range []int{168, 512, 2240} {
		c := newChannel(1)
		packed := c.block(k)
		clean, noise := c.transport(packed, 3*k, 10, 0), c.noise(TurboLen(k))
		run := func(name string, f func()) {
			b.Run(fmt.Sprint(k, "/", name), func(b *testing.B) {
				for b.Loop() {
					f()
				}
			})
		}
		for name, t := range []*Turbo{{}, {plainGo: true}} {
			run("8-halves/"+[]string{"default", "Go"}[name], func() { eightHalves(t, noise) })
		}
		var t Turbo
		run("clean", func() { t.Decode(packed, clean, 16) })
		run("noise", func() { t.Decode(packed, noise, 16) })
		run("dematch", func() { TurboDematch(clean, noise, 0) })
	}
}

func BenchmarkPolar(b *testing.B) {
	for _, e := range []int{432, 864, 1728} {
		b.Run(fmt.Sprint(e), func(b *testing.B) {
			var p Polar
			c, code := newChannel(1), dciCode(b, 39, e)
			payload := c.bits(39)
			inputs := [][]float32{c.polar(code, payload, siRNTI, 3, 1)}
			for range 63 {
				inputs = append(inputs, c.noise(code.Len()))
			}
			for i := 0; b.Loop(); i++ {
				p.Decode(payload, inputs[i%len(inputs)], code, nil, siRNTI, pagingRNTI)
			}
		})
	}
}

func BenchmarkLDPC(b *testing.B) {
	for _, a := range []int{808, 2976} {
		var d LDPC
		c, code := newChannel(1), ldpcCode(b, a)
		packed := c.block(a)
		clean, noise := c.ldpc(code, packed, 3*a, 10, 0), c.noise(code.Len())
		b.Run(fmt.Sprint(a, "/clean"), func(b *testing.B) {
			for b.Loop() {
				d.Decode(packed, clean, code)
			}
		})
		b.Run(fmt.Sprint(a, "/iteration"), func(b *testing.B) {
			d.load(noise, code)
			for b.Loop() {
				d.iterate()
			}
		})
	}
}
