package dsp

// runGo does a forward pass.
func (p *fftPass) runGo(dst, src []complex64) {
	switch tw := p.twiddles; {
	case p.radix == 2 && tw != nil:
		fftMiddle2(dst, src, tw, p.stride)
	case tw != nil:
		fftMiddle4(dst, src, tw, p.stride)
	case p.radix == 4:
		fftLast4(dst, src)
	case p.radix == 2:
		fftLast2(dst, src)
	case p.radix == 3:
		fftLast3(dst, src)
	default:
		fftLast5(dst, src)
	}
}

func timesMinusI(a complex64) complex64 { return complex(imag(a), -real(a)) }

func dft4(a, b, c, d complex64) (_, _, _, _ complex64) {
	a, b, c, d = a+c, b+d, a-c, timesMinusI(b-d)
	return a + b, c + d, a - b, c - d
}

func fftMiddle4(dst, src, tw []complex64, stride int) {
	n := len(src) / 4
	a, b, c, d := src[:n], src[n:][:n], src[2*n:][:n], src[3*n:][:n]
	for i, out := 0, 0; i < n; tw, out = tw[3:], out+3*stride {
		w := (*[3]complex64)(tw)
		for end := i + stride; i < end; i, out = i+1, out+1 {
			y0, y1, y2, y3 := dft4(a[i], b[i], c[i], d[i])
			dst[out] = y0
			dst[out+stride] = mul(y1, w[0])
			dst[out+2*stride] = mul(y2, w[1])
			dst[out+3*stride] = mul(y3, w[2])
		}
	}
}

func fftMiddle2(dst, src, tw []complex64, stride int) {
	a, b := src[:len(src)/2], src[len(src)/2:]
	for p, w := range tw {
		out := dst[p*stride:]
		for i := p * stride; i < (p+1)*stride; i++ {
			out[i], out[i+stride] = a[i]+b[i], mul(a[i]-b[i], w)
		}
	}
}

func fftLast4(dst, src []complex64) {
	n := len(src) / 4
	for i := range n {
		dst[i], dst[i+n], dst[i+2*n], dst[i+3*n] = dft4(src[i], src[i+n], src[i+2*n], src[i+3*n])
	}
}

func fftLast2(dst, src []complex64) {
	n := len(src) / 2
	for i := range n {
		dst[i], dst[i+n] = src[i]+src[i+n], src[i]-src[i+n]
	}
}

func fftLast3(dst, src []complex64) {
	const sin120 = 0.8660254037844386
	n := len(src) / 3
	for i := range n {
		a, b, c := src[i], src[i+n], src[i+2*n]
		even, odd := a-scaled(b+c, 0.5), timesMinusI(scaled(b-c, sin120))
		dst[i], dst[i+n], dst[i+2*n] = a+b+c, even+odd, even-odd
	}
}

func fftLast5(dst, src []complex64) {
	const (
		cos72, sin72   = 0.30901699437494745, 0.9510565162951535
		cos144, sin144 = -0.8090169943749475, 0.5877852522924731
	)
	n := len(src) / 5
	for i := range n {
		a, b, c, d, e := src[i], src[i+n], src[i+2*n], src[i+3*n], src[i+4*n]
		b, c, d, e = b+e, c+d, timesMinusI(c-d), timesMinusI(b-e)
		even1, odd1 := a+scaled(b, cos72)+scaled(c, cos144), scaled(e, sin72)+scaled(d, sin144)
		even2, odd2 := a+scaled(b, cos144)+scaled(c, cos72), scaled(e, sin144)-scaled(d, sin72)
		dst[i] = a + b + c
		dst[i+n], dst[i+4*n] = even1+odd1, even1-odd1
		dst[i+2*n], dst[i+3*n] = even2+odd2, even2-odd2
	}
}
