package ring

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// The runtime maps the heap in aligned steps of heapStep.
const hugePage, heapStep = 2 << 20, 4 << 20

// newMemory asks for huge pages, which spare the page faults that would otherwise be a fifth of a short
// recording's cost. It asks for the rest of the heap's step too, since the receivers are allocated next.
func newMemory(size int) []byte {
	if size < hugePage/2 {
		return make([]byte, size)
	}
	memory := make([]byte, size+hugePage)
	first := uintptr(unsafe.Pointer(&memory[0]))
	skip, end := -first%hugePage, (first+uintptr(len(memory))+heapStep-1)/heapStep*heapStep
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, first+skip, end-first-skip, unix.MADV_HUGEPAGE) // only a hint
	return memory[skip:][:size]
}
