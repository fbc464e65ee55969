package dsp

import (
	"encoding/binary"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
	"unsafe"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp/widths"
)

const longest = 160 // past every unrolled loop twice, and then every narrower one

// TestMain runs the tests again without AVX-512, where the processor has it.
func TestMain(m *testing.M) { os.Exit(widths.Run(m, &hasAVX512)) }

var random = rand.New(rand.NewPCG(1, 2))

func noise(n int) []complex64 {
	x := make([]complex64, n)
	for i := range x {
		x[i] = complex(float32(random.NormFloat64()), float32(random.NormFloat64()))
	}
	return x
}

func bytesOf(x []complex64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(x))), 8*len(x))
}

func near(got, want complex64, tolerance float64) bool {
	return cmplx.Abs(complex128(got-want)) <= tolerance*(1+cmplx.Abs(complex128(want)))
}

func allNear(got, want []complex64) bool {
	return slices.EqualFunc(got, want, func(x, y complex64) bool { return near(x, y, 1e-5) })
}

func allPanic(t *testing.T, cases map[string]func()) {
	for name, f := range cases {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			f()
		})
	}
}

// A vectorFunc applies a kernel to n elements of its buffers, which hold n
// complex values and so have room for any element type.
type vectorFunc func(n int, dst, a, b, c []complex64)

// forms gives both forms of a kernel the same adapter.
func forms[F any](public, twin F, adapt func(F) vectorFunc) [2]vectorFunc {
	return [2]vectorFunc{adapt(public), adapt(twin)}
}

func binaryOp(f func(dst, a, b []complex64)) vectorFunc {
	return func(_ int, dst, a, b, _ []complex64) { f(dst, a, b) }
}

func converter(f func([]complex64, []byte, complex64, float32)) vectorFunc {
	return func(_ int, dst, _, b, _ []complex64) { f(dst, bytesOf(b), 3-2i, 0.25) }
}

var vectorKernels = map[string][2]vectorFunc{
	"Mul":         forms(Mul, mulGo, binaryOp),
	"MulConj":     forms(MulConj, mulConjGo, binaryOp),
	"Add":         forms(Add, func(dst, a, b []complex64) { addFloatsGo(parts(dst), parts(a), parts(b)) }, binaryOp),
	"ConvertCS8":  forms(ConvertCS8, convertCS8Go, converter),
	"ConvertCS16": forms(ConvertCS16, convertCS16Go, converter),
	"ConvertCF32": forms(ConvertCF32, convertCF32Go, converter),
	"ConvertCU8": forms(ConvertCU8, func(dst []complex64, raw []byte, dc complex64, scale float32) {
		convertCU8Go(dst, raw, dc+127.5+127.5i, scale)
	}, converter),
	"Conj": forms(Conj, conjGo, func(f func(_, _ []complex64)) vectorFunc {
		return func(_ int, dst, a, _, _ []complex64) { f(dst, a) }
	}),
	"AddScaled": forms(AddScaled, addScaledGo, func(f func(_, _ []complex64, _ float32)) vectorFunc {
		return func(_ int, dst, a, _, _ []complex64) { f(dst, a, -0.3) }
	}),
	"Weigh": forms(Weigh, weighGo, func(f func(_, _ []complex64, _ []float32)) vectorFunc {
		return func(_ int, dst, a, b, _ []complex64) { f(dst, a, parts(b)) }
	}),
	"AddPower": forms(AddPower, addPowerGo, func(f func([]float32, []complex64)) vectorFunc {
		return func(n int, dst, _, b, _ []complex64) { f(parts(dst)[:n], b) }
	}),
	"AddFloats": forms(AddFloats, func(dst, x []float32) { addFloatsGo(dst, dst, x) }, func(f func(_, _ []float32)) vectorFunc {
		return func(n int, dst, a, _, _ []complex64) { f(parts(dst)[:n], parts(a)) }
	}),
	"MulFloats": forms(MulFloats, mulFloatsGo, func(f func(_, _, _ []float32)) vectorFunc {
		return func(n int, dst, a, b, _ []complex64) { f(parts(dst)[:n], parts(a), parts(b)) }
	}),
	"MaxFloats": forms(MaxFloats, maxFloatsGo, func(f func(_, _, _ []float32)) vectorFunc {
		return func(n int, dst, a, _, _ []complex64) { f(parts(dst)[:n], parts(a), parts(a)[n%4:]) }
	}),
	"Match": forms(Match, matchGo, func(f func(_ []float32, _, _ []complex64, _ float32)) vectorFunc {
		return func(_ int, dst, a, b, _ []complex64) { f(parts(dst), a, b, 1.7) }
	}),
	"MatchSFBC": forms(MatchSFBC, matchSFBCGo, func(f func(_ []float32, _, _, _ []complex64, _ float32)) vectorFunc {
		return func(_ int, dst, a, b, c []complex64) { f(parts(dst), a, b, c, 1.7) }
	}),
	"Rotate": forms(Rotate, func(dst, src []complex64, phase, step complex128) {
		var m mixer
		m.tune(phase, step)
		m.rotateGo(dst, src)
	}, func(f func(_, _ []complex64, _, _ complex128)) vectorFunc {
		return func(_ int, dst, a, _, _ []complex64) { f(dst, a, 2i, 0.6+0.8i) }
	}),
}

// The output lies among guard values, at every alignment.
func TestKernelsMatchTheirTwins(t *testing.T) {
	for name, kernel := range vectorKernels {
		for n := range longest {
			for _, inPlace := range []bool{false, true} {
				at, a, b, c := 4+n/4%4, noise(n), noise(n), noise(n)
				got := noise(n + 16)
				want := slices.Clone(got)
				for form, buf := range [2][]complex64{got, want} {
					if inPlace {
						a = buf[at : at+n]
					}
					kernel[form](n, buf[at:at+n], a, b, c)
				}
				if !allNear(got, want) {
					t.Fatalf("%s of %d, in place %v:\n got %v\nwant %v", name, n, inPlace, got, want)
				}
			}
		}
	}
}

func TestSumsMatchTheirDefinitions(t *testing.T) {
	for n := range longest {
		a, b := noise(n+8), noise(n+8)
		var dotConj, dot, energy complex64
		for i := range n {
			dotConj += a[i] * complex(real(b[i]), -imag(b[i]))
			dot += complex(parts(a)[i]*parts(b)[i], 0)
			energy += a[i] * complex(real(a[i]), -imag(a[i]))
		}
		for name, pair := range map[string][2]complex64{
			"DotConj":   {DotConj(a[:n], b), dotConj},
			"dotConjGo": {dotConjGo(a[:n], b), dotConj},
			"Dot":       {complex(Dot(parts(a), parts(b)[:n]), 0), dot},
			"dotGo":     {complex(dotGo(parts(a)[:n], parts(b)), 0), dot},
			"Energy":    {complex(Energy(a[:n]), 0), energy},
		} {
			if !near(pair[0], pair[1], 1e-4) {
				t.Errorf("%s of %d is %v, want %v", name, n, pair[0], pair[1])
			}
		}
	}
}

func TestMaxFindsTheFirstLargest(t *testing.T) {
	nan, lowest := float32(math.NaN()), float32(math.Inf(-1))
	for n := range longest {
		for _, background := range []float32{-7, nan, lowest} {
			x := append(slices.Repeat([]float32{background}, n), 99)[:n]
			if i, v := Max(x); i != 0 || (v != lowest && v != background) {
				t.Fatalf("Max of %d times %v is %d, %v", n, background, i, v)
			}
			for want := n - 1; want >= 0; want-- {
				x[want] = -2
				if i, v := Max(x); i != want || v != -2 {
					t.Fatalf("Max of %v is %d, %v", x, i, v)
				}
			}
		}
	}
}

func TestFirstNonFinite(t *testing.T) {
	for n := range longest {
		raw := slices.Repeat(binary.LittleEndian.AppendUint32(nil, math.Float32bits(-math.MaxFloat32)), n)
		raw = append(raw, 0xff, 0xff, 0xff, 0xff)[:4*n+n%4]
		for want := n; want >= 0; want-- {
			if want < n {
				binary.LittleEndian.PutUint32(raw[4*want:], [...]uint32{0x7f800000, 0xff800000, 0x7fc00001}[want%3])
			}
			if got := FirstNonFinite(raw); (want == n && got != -1) || (want < n && got != want) {
				t.Fatalf("FirstNonFinite of %d is %d, want %d", n, got, want)
			}
		}
	}
}

func TestKnownAnswers(t *testing.T) {
	raw := []byte{0x00, 0x80, 0xff, 0x7f}
	y, h := []complex64{1 + 2i}, []complex64{3 - 4i}
	for name, c := range map[string]struct {
		run  func(dst []complex64)
		want complex64
	}{
		"ConvertCS8":  {func(d []complex64) { ConvertCS8(d, raw, 1+2i, 2) }, -2 - 260i},
		"ConvertCU8":  {func(d []complex64) { ConvertCU8(d, raw, 1+2i, 2) }, -257 - 3i},
		"ConvertCS16": {func(d []complex64) { ConvertCS16(d, raw, 0, 1) }, -32768 + 32767i},
		"ConvertCF32": {func(d []complex64) { ConvertCF32(d, []byte{0, 0, 0x80, 0x3f, 0, 0, 0, 0xc0}, 1i, 2) }, 2 - 6i},
		"Mul":         {func(d []complex64) { Mul(d, y, h) }, 11 + 2i},
		"MulConj":     {func(d []complex64) { MulConj(d, y, h) }, -5 + 10i},
		"Match":       {func(d []complex64) { Match(parts(d), y, h, 2) }, -10 + 20i},
	} {
		dst := make([]complex64, 1)
		if c.run(dst); dst[0] != c.want {
			t.Errorf("%s gave %v, want %v", name, dst[0], c.want)
		}
	}
}

func TestMatchSFBCUndoesThePrecoding(t *testing.T) {
	x, h := noise(2), noise(2)
	conj := func(v complex64) complex64 { return complex(real(v), -imag(v)) }
	y := []complex64{h[0]*x[0] - h[1]*conj(x[1]), h[0]*x[1] + h[1]*conj(x[0])}
	got := make([]complex64, 2)
	MatchSFBC(parts(got), y, []complex64{h[0], h[0]}, []complex64{h[1], h[1]}, 1/Energy(h))
	if !near(got[0], x[0], 1e-5) || !near(got[1], x[1], 1e-5) {
		t.Errorf("got %v, want %v", got, x)
	}
}

func TestRotateKeepsItsPhase(t *testing.T) {
	const start, step = 0.7, 1.234567
	x := slices.Repeat([]complex64{1}, 1<<20+5)
	Rotate(x, x, cmplx.Rect(1, start), cmplx.Rect(1, step))
	for i, got := range x {
		if want := complex64(cmplx.Rect(1, start+step*float64(i))); !near(got, want, 1e-6) {
			t.Fatalf("sample %d is %v, want %v", i, got, want)
		}
	}
}

func TestNothingAllocates(t *testing.T) {
	dst, a, fft := noise(96), noise(96), NewFFT(96)
	allocations := testing.AllocsPerRun(10, func() {
		for _, kernel := range vectorKernels {
			kernel[0](len(dst), dst, a, a, a)
		}
		fft.Forward(dst, a)
		fft.Inverse(dst, a)
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}
