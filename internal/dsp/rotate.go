package dsp

// The mixer multiplies each block of rotateBlock samples by one fixed ramp and
// by the block's own phase. Only that phase accumulates, in float64.
const rotateBlock = 16

// Rotate sets dst[i] = src[i] * phase * step^i, to float32 accuracy at any length.
func Rotate(dst, src []complex64, phase, step complex128) {
	ramp, stride := newRamp(step)
	n := min(len(dst), len(src))
	v := whole(n, rotateBlock)
	if v > 0 {
		rotateAVX2(dst[:v], src, &ramp, &phase, stride)
	}
	rotateGo(dst[v:n], src[v:n], &ramp, phase, stride)
}

// newRamp returns the powers of step within a block, and the step between blocks.
func newRamp(step complex128) (ramp [rotateBlock]complex64, stride complex128) {
	step2 := step * step
	stride = 1
	for i := 0; i < rotateBlock; i += 2 {
		ramp[i], ramp[i+1] = complex64(stride), complex64(stride*step)
		stride *= step2
	}
	return ramp, stride
}

func rotateGo(dst, src []complex64, ramp *[rotateBlock]complex64, phase, stride complex128) {
	for len(dst) > 0 {
		n := min(len(dst), rotateBlock)
		p := complex64(phase)
		for i, x := range src[:n] {
			dst[i] = mul(x, mul(ramp[i], p))
		}
		dst, src, phase = dst[n:], src[n:], phase*stride
	}
}
