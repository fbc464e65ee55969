// Package heap spares a short run the cost of growing Go's heap. In a virtual
// machine, page faults and the first collections are a fifth of a recording's CPU.
//
// It imports only the standard library, so that its initialiser runs before most
// of those that fill the heap. It affects the whole process: only the command imports it.
package heap

import (
	"runtime"
	"runtime/debug"
)

const (
	// floor is twice what the receivers allocate while they find their cells.
	floor = 32 << 20
	// The runtime first collects at usualFloor, which grows in proportion to GOGC.
	usualFloor, usualPercent = 4 << 20, 100
)

// Nothing reads a profile of the heap, and each of its samples pages in the tables for a traceback.
func init() { runtime.MemProfileRate = 0 }

// Prepare puts off the first collection, for a recording that may be done in a fraction of a second.
// It leaves a GOGC that the user has set.
func Prepare() {
	if set := debug.SetGCPercent(usualPercent * (floor / usualFloor)); set != usualPercent {
		debug.SetGCPercent(set)
		return
	}
	runtime.AddCleanup(new(*byte), func(percent int) { debug.SetGCPercent(percent) }, usualPercent)
}
