// Chain has a known cost: each multiplication waits for the one before.
package main

var product, factor float32 = 1, -1

func main() {
	x, y := product, factor
	for range 5_000_000 {
		x = x * y * y * y * y * y * y * y * y
	}
	product = x
}
