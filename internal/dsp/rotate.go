package dsp

// The mixer multiplies each block of samples by one fixed ramp and by the block's
// own phase. Only those phases accumulate, in float64, for several blocks at once.
const rotateBlock, rotateBlocks = 8, 4

type mixer struct {
	ramp   [rotateBlock]complex64 // the powers of the step
	re, im [rotateBlocks]float64  // the phases of the first blocks
	stride complex128             // from a block to the one rotateBlocks later
}

// Rotate sets dst[i] = src[i] * phase * step^i, to float32 accuracy at any length.
func Rotate(dst, src []complex64, phase, step complex128) {
	var m mixer
	m.tune(phase, step)
	n := min(len(dst), len(src))
	v := whole(n, rotateBlock)
	if v == 0 {
		m.rotateGo(dst[:n], src)
		return
	}
	var turns [rotateBlocks]complex64 // the phases where the assembly stops
	rotateVector(dst[:v], src, &m.ramp, &m.re, &m.im, &turns, real(m.stride), imag(m.stride))
	m.block(dst[v:n], src[v:n], turns[v/rotateBlock%rotateBlocks])
}

func (m *mixer) tune(phase, step complex128) {
	step2, even := step*step, complex(1, 0)
	for i := 0; i < rotateBlock; i += 2 {
		m.ramp[i], m.ramp[i+1] = complex64(even), complex64(even*step)
		even *= step2
	}
	step4 := step2 * step2
	step8 := step4 * step4
	for i := range rotateBlocks {
		m.re[i], m.im[i] = real(phase), imag(phase)
		phase *= step8
	}
	step16 := step8 * step8
	m.stride = step16 * step16
}

func (m *mixer) rotateGo(dst, src []complex64) {
	for b := 0; len(dst) > 0; b = (b + 1) % rotateBlocks {
		n, phase := min(len(dst), rotateBlock), complex(m.re[b], m.im[b])
		m.block(dst[:n], src, complex64(phase))
		phase *= m.stride
		dst, src, m.re[b], m.im[b] = dst[n:], src[n:], real(phase), imag(phase)
	}
}

func (m *mixer) block(dst, src []complex64, phase complex64) {
	for i := range dst {
		dst[i] = mul(src[i], mul(m.ramp[i], phase))
	}
}
