// Package heap spares a short run the cost of growing Go's heap. In a virtual
// machine, page faults and the first collections are a fifth of a recording's CPU.
//
// It imports next to nothing, so that its initialiser runs before those of the
// libraries, which fill the heap. It affects the whole process: only the command imports it.
package heap

import (
	"runtime"
	"sync"
)

// floor is about what the receivers allocate while they find their cells.
const floor = 16 << 20

// ballast counts as live memory, and so delays the next collection. It is never touched, and takes none.
var ballast []byte

var prepared sync.Once

// Prepare readies the heap for a recording, which may be done in a fraction of a second.
func Prepare() { prepared.Do(prepare) }

func prepare() {
	// The runtime maps the heap as it grows, which undoes any advice. So it is grown here, and freed for what follows.
	room := make([]byte, floor)
	preferHugePages(room)
	ballast = make([]byte, floor)
	runtime.KeepAlive(room) // or the ballast could take its place
	runtime.GC()
	ballast = nil // from the next collection on, the heap is as large as usual
}
