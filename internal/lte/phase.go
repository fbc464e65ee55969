package lte

import (
	"math"
	"math/cmplx"
)

// Turn returns the unit phasor at an angle given in cycles.
func Turn(cycles float64) complex128 {
	sin, cos := math.Sincos(2 * math.Pi * (cycles - math.Floor(cycles)))
	return complex(cos, sin)
}

// Cycles returns the angle of z, from -0.5 to 0.5.
func Cycles(z complex128) float64 { return cmplx.Phase(z) / (2 * math.Pi) }

// Power returns the squared magnitude of z.
func Power(z complex64) float32 { return real(z)*real(z) + imag(z)*imag(z) }
