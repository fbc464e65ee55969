package lte

// Samples is what a cell is read from: the ring, or what is left of it once
// stronger cells are subtracted. It is phy.Samples, for the packages below phy.
type Samples interface {
	Rate() float64
	Start() int64
	End() int64
	Read(dst []complex64, at int64)
}
