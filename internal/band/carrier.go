package band

import "math"

// sameCarrierHz is under the spacing of any two carriers, and over any crystal's error.
const sameCarrierHz = 300e3

// SameCarrier reports whether two frequencies, measured or nominal, are those of one carrier.
func SameCarrier(aHz, bHz float64) bool { return math.Abs(aHz-bHz) < sameCarrierHz }
