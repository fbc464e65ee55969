package dsp

// Mul sets dst[i] = a[i] * b[i].
func Mul(dst, a, b []complex64) {
	n := min(len(dst), len(a), len(b))
	v := whole(n, complexLanes)
	if v > 0 {
		mulVector(dst[:v], a, b)
	}
	mulGo(dst[v:n], a[v:n], b[v:n])
}

func mulGo(dst, a, b []complex64) {
	for i := range dst {
		dst[i] = mul(a[i], b[i])
	}
}

// MulConj sets dst[i] = a[i] * conj(b[i]).
func MulConj(dst, a, b []complex64) {
	n := min(len(dst), len(a), len(b))
	v := whole(n, complexLanes)
	if v > 0 {
		mulConjVector(dst[:v], a, b)
	}
	mulConjGo(dst[v:n], a[v:n], b[v:n])
}

func mulConjGo(dst, a, b []complex64) {
	for i := range dst {
		dst[i] = mulConj(a[i], b[i])
	}
}

// Conj sets dst[i] = conj(src[i]).
func Conj(dst, src []complex64) {
	n := min(len(dst), len(src))
	v := whole(n, complexLanes)
	if v > 0 {
		conjVector(dst[:v], src)
	}
	conjGo(dst[v:n], src[v:n])
}

func conjGo(dst, src []complex64) {
	for i := range dst {
		dst[i] = complex(real(src[i]), -imag(src[i]))
	}
}

// Add sets dst[i] = a[i] + b[i].
func Add(dst, a, b []complex64) { addFloats(parts(dst), parts(a), parts(b)) }

// AddScaled adds w * x[i] to dst[i].
func AddScaled(dst, x []complex64, w float32) {
	n := min(len(dst), len(x))
	v := whole(n, complexLanes)
	if v > 0 {
		addScaledVector(dst[:v], x, w)
	}
	addScaledGo(dst[v:n], x[v:n], w)
}

func addScaledGo(dst, x []complex64, w float32) {
	for i := range dst {
		dst[i] += scaled(x[i], w)
	}
}

// Weigh sets dst[i] = x[i] * w[i].
func Weigh(dst, x []complex64, w []float32) {
	n := min(len(dst), len(x), len(w))
	v := whole(n, complexLanes)
	if v > 0 {
		weighVector(dst[:v], x, w)
	}
	weighGo(dst[v:n], x[v:n], w[v:n])
}

func weighGo(dst, x []complex64, w []float32) {
	for i := range dst {
		dst[i] = scaled(x[i], w[i])
	}
}

// AddPower adds |x[i]|² to acc[i].
func AddPower(acc []float32, x []complex64) {
	n := min(len(acc), len(x))
	v := whole(n, floatLanes)
	if v > 0 {
		addPowerVector(acc[:v], x)
	}
	addPowerGo(acc[v:n], x[v:n])
}

func addPowerGo(acc []float32, x []complex64) {
	for i := range acc {
		acc[i] += power(x[i])
	}
}

// AddFloats adds x[i] to dst[i].
func AddFloats(dst, x []float32) { addFloats(dst, dst, x) }

func addFloats(dst, a, b []float32) {
	n := min(len(dst), len(a), len(b))
	v := whole(n, floatLanes)
	if v > 0 {
		addFloatsVector(dst[:v], a, b)
	}
	addFloatsGo(dst[v:n], a[v:n], b[v:n])
}

func addFloatsGo(dst, a, b []float32) {
	for i := range dst {
		dst[i] = a[i] + b[i]
	}
}

// MulFloats sets dst[i] = a[i] * b[i].
func MulFloats(dst, a, b []float32) {
	n := min(len(dst), len(a), len(b))
	v := whole(n, floatLanes)
	if v > 0 {
		mulFloatsVector(dst[:v], a, b)
	}
	mulFloatsGo(dst[v:n], a[v:n], b[v:n])
}

func mulFloatsGo(dst, a, b []float32) {
	for i := range dst {
		dst[i] = a[i] * b[i]
	}
}

// MaxFloats sets dst[i] to the larger of a[i] and b[i], which are not NaN. Here
// dst may also overlap an input that starts after it.
func MaxFloats(dst, a, b []float32) {
	n := min(len(dst), len(a), len(b))
	v := whole(n, floatLanes)
	if v > 0 {
		maxFloatsVector(dst[:v], a, b)
	}
	maxFloatsGo(dst[v:n], a[v:n], b[v:n])
}

func maxFloatsGo(dst, a, b []float32) {
	for i := range dst {
		dst[i] = max(a[i], b[i])
	}
}
