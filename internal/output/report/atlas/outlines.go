// Package atlas holds the outlines of the world's countries, measures warning areas, and draws both.
package atlas

import (
	_ "embed" // the outlines
	"strings"
	"sync"

	"github.com/paulmach/orb"
)

// Outlines is the table of outlines, which describes its own format.
//
//go:embed outlines.txt
var Outlines string

var land = sync.OnceValue(func() (rings Region) {
	for line := range strings.Lines(Outlines) {
		if line = strings.TrimSpace(line); line != "" && line[0] != '#' {
			rings = append(rings, readPolyline(line))
		}
	}
	return rings
})

// readPolyline reads zigzag differences, five bits to a character, and closes the ring.
func readPolyline(line string) (ring orb.Ring) {
	var sum [2]int
	var axis, value, shift int
	for _, character := range line {
		bits := int(character) - 63
		value, shift = value|(bits&31)<<shift, shift+5
		if bits&32 != 0 {
			continue
		}
		if sum[axis] += value>>1 ^ -(value & 1); axis == 1 {
			ring = append(ring, orb.Point{float64(sum[1]) / 100, float64(sum[0]) / 100})
		}
		axis, value, shift = axis^1, 0, 0
	}
	return append(ring, ring[0])
}
