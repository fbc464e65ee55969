package dsp

// Match gives the QPSK soft bits of one antenna port: dst[2i] and dst[2i+1]
// are the real and imaginary parts of gain * y[i] * conj(h[i]).
func Match(dst []float32, y, h []complex64, gain float32) {
	n := min(len(dst)/2, len(y), len(h))
	v := whole(n, complexLanes)
	if v > 0 {
		matchVector(dst[:2*v], y, h, gain)
	}
	matchGo(dst[2*v:], y[v:n], h[v:n], gain)
}

func matchGo(dst []float32, y, h []complex64, gain float32) {
	for i := range y {
		x := mulConj(y[i], h[i])
		dst[2*i], dst[2*i+1] = gain*real(x), gain*imag(x)
	}
}

// MatchSFBC is Match for transmit diversity (TS 36.211 6.3.4.3). On each pair
// of elements the port with channel h0 sends x0, x1 and the port with channel
// h1 sends -conj(x1), conj(x0). An odd last element is left alone.
func MatchSFBC(dst []float32, y, h0, h1 []complex64, gain float32) {
	n := min(len(dst)/2, len(y), len(h0), len(h1))
	v := whole(n, complexLanes)
	if v > 0 {
		matchSFBCVector(dst[:2*v], y, h0, h1, gain)
	}
	matchSFBCGo(dst[2*v:], y[v:n], h0[v:n], h1[v:n], gain)
}

func matchSFBCGo(dst []float32, y, h0, h1 []complex64, gain float32) {
	for i := 0; i+1 < len(y); i += 2 {
		x0 := mulConj(y[i], h0[i]) + mulConj(h1[i+1], y[i+1])
		x1 := mulConj(y[i+1], h0[i+1]) - mulConj(h1[i], y[i])
		d := dst[2*i : 2*i+4]
		d[0], d[1], d[2], d[3] = gain*real(x0), gain*imag(x0), gain*real(x1), gain*imag(x1)
	}
}
