package dsp

import (
	"math"
	"math/cmplx"
)

// circle has so many points that four terms of a series reach half way to the next, to 1e-15.
var circle = func() (points [64]complex128) {
	for i := range points {
		points[i] = cmplx.Rect(1, 2*math.Pi*float64(i)/float64(len(points)))
	}
	return points
}()

// Turn returns the unit phasor at an angle given in cycles. Each symbol needs three, so it avoids math.Sincos.
func Turn(cycles float64) complex128 {
	steps := (cycles - math.Floor(cycles)) * float64(len(circle))
	point := int(steps + 0.5)
	x := (steps - float64(point)) * (2 * math.Pi / float64(len(circle)))
	xx := x * x
	return circle[uint(point)%uint(len(circle))] * complex(1-xx*(1.0/2-xx*(1.0/24-xx*(1.0/720))), x*(1-xx*(1.0/6-xx*(1.0/120-xx*(1.0/5040)))))
}

// Cycles returns the angle of z, from -0.5 to 0.5.
func Cycles(z complex128) float64 { return cmplx.Phase(z) / (2 * math.Pi) }

// Power returns the squared magnitude of z.
func Power(z complex64) float32 { return real(z)*real(z) + imag(z)*imag(z) }
