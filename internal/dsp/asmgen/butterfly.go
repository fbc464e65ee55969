package main

import "math"

// dft returns the forward transform of a few whole vectors.
func dft(x []vec) []vec {
	switch n := len(x); {
	case n == 1:
		return x
	case n == 3:
		return dft3(x)
	case n == 5:
		return dft5(x)
	case n&-n != n:
		return dftCoprime(x, n&-n)
	}
	return dftHalves(x)
}

func dft3(x []vec) []vec {
	sum := add(x[1], x[2])
	y0 := add(x[0], sum)
	y1, y2 := turned(minusProduct(x[0], sum, floats(0.5)), sub(x[1], x[2]), math.Sqrt(0.75))
	return []vec{y0, y1, y2}
}

func dft5(x []vec) []vec {
	sin72, cos72 := math.Sincos(0.4 * math.Pi)
	sin144, cos144 := math.Sincos(0.8 * math.Pi)
	outer, outerOdd := add(x[1], x[4]), sub(x[1], x[4])
	inner, innerOdd := add(x[2], x[3]), sub(x[2], x[3])
	y0 := add(add(x[0], outer), inner)
	even1 := plusProduct(plusProduct(x[0], outer, floats(cos72)), inner, floats(cos144))
	even2 := plusProduct(plusProduct(x[0], outer, floats(cos144)), inner, floats(cos72))
	ratio := floats(sin144 / sin72)
	odd1, odd2 := plusProduct(outerOdd, innerOdd, ratio), minusProduct(innerOdd, outerOdd, ratio)
	y1, y4 := turned(even1, odd1, sin72)
	y3, y2 := turned(even2, odd2, sin72)
	return []vec{y0, y1, y2, y3, y4}
}

// dftCoprime is Good and Thomas's transform for factors with no common divisor, which needs no twiddles.
func dftCoprime(x []vec, rows int) []vec {
	n, columns := len(x), len(x)/rows
	grid := make([][]vec, rows)
	for c := range columns {
		column := make([]vec, rows)
		for r := range column {
			column[r] = x[(r*columns+c*rows)%n]
		}
		for r, v := range dft(column) {
			grid[r] = append(grid[r], v)
		}
	}
	for r := range grid {
		grid[r] = dft(grid[r])
	}
	y := make([]vec, n)
	for k := range y {
		y[k] = grid[k%rows][k%columns]
	}
	return y
}

// dftHalves joins the transforms of the even and the odd inputs. A twiddle is
// taken as cos * (1 - i tan), so that every step is one fused multiplication.
func dftHalves(x []vec) []vec {
	var halves [2][]vec
	for i, v := range x {
		halves[i%2] = append(halves[i%2], v)
	}
	even, odd, half := dft(halves[0]), dft(halves[1]), len(x)/2
	y := make([]vec, len(x))
	for k := range half {
		sin, cos := math.Sincos(math.Pi * float64(min(k, half-k)) / float64(half))
		switch {
		case k == 0:
			y[k], y[k+half] = add(even[k], odd[k]), sub(even[k], odd[k])
		case 2*k == half:
			y[k], y[k+half] = turned(even[k], odd[k], 1)
		case 2*k < half:
			slanted, _ := turned(odd[k], odd[k], float64(float32(sin/cos)))
			y[k], y[k+half] = plusMinus(even[k], slanted, floats(cos))
		default:
			_, slanted := turned(odd[k], odd[k], float64(float32(sin/cos)))
			y[k+half], y[k] = plusMinus(even[k], slanted, floats(cos))
		}
	}
	return y
}
