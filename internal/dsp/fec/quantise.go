package fec

import "math"

// softLanes is how many soft bits the assembly takes at once.
const softLanes = 8

// whole returns how many of n soft bits the assembly takes.
func whole(n int) int {
	if !hasVector {
		return 0
	}
	return n &^ (softLanes - 1)
}

// magnitude returns the sum of |soft[i]| and how many are not erased.
func magnitude(soft []float32) (sum float32, present int) {
	v := whole(len(soft))
	if v > 0 {
		vectorSum, vectorPresent := magnitudeVector(soft[:v])
		sum, present = vectorSum, int(vectorPresent)
	}
	restSum, restPresent := magnitudeGo(soft[v:])
	return sum + restSum, present + restPresent
}

func magnitudeGo(soft []float32) (sum float32, present int) {
	for _, s := range soft {
		sum += abs(s)
		if s != 0 {
			present++
		}
	}
	return sum, present
}

func abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }

// usable reports whether soft bits of this total magnitude can be scaled: they
// are not all erased, or nearly so, and none is NaN or infinite.
func usable(sum float32) bool { return sum > 1e-30 && sum <= math.MaxFloat32 }

// quantise sets dst[i] to soft[i]*scale, rounded and held within ±limit.
func quantise(dst []int16, soft []float32, scale float32, limit int16) {
	dst = dst[:len(soft)]
	v := whole(len(soft))
	if v > 0 {
		quantiseVector(dst[:v], soft, scale, -limit, limit)
	}
	quantiseGo(dst[v:], soft[v:], scale, limit)
}

func quantiseGo(dst []int16, soft []float32, scale float32, limit int16) {
	for i, s := range soft {
		// Adding 1.5*2^23 leaves the rounded integer in the low bits of the mantissa.
		const magic, magicBits = 3 << 22, 0x4b400000
		rounded := int32(math.Float32bits(float32(s*scale)+magic) - magicBits)
		dst[i] = int16(max(-int32(limit), min(int32(limit), rounded)))
	}
}
