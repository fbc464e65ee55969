package heap

import (
	"syscall"
	"unsafe"
)

const (
	hugePage = 2 << 20
	// growth is the step, and the alignment, in which the runtime maps the heap.
	growth = 4 << 20
	// madvCollapse makes a huge page of pages that are in use already. Linux before 6.1 refuses it.
	madvCollapse = 25
)

// probe shows where the heap is being filled: it is too large for the runtime's caches.
var probe []byte

func init() {
	probe = make([]byte, 40<<10)
	preferHugePages(probe)
	advise(address(probe)&^(hugePage-1), hugePage, madvCollapse)
	probe = nil
}

// preferHugePages applies to each step of the heap that holds some of memory.
func preferHugePages(memory []byte) {
	first, last := address(memory)&^(growth-1), (address(memory)+uintptr(len(memory))-1)&^(growth-1)
	advise(first, last+growth-first, syscall.MADV_HUGEPAGE)
}

func address(memory []byte) uintptr { return uintptr(unsafe.Pointer(unsafe.SliceData(memory))) }

// advise gives a hint that changes no byte, so a refusal does no harm.
func advise(start, length, hint uintptr) {
	_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, start, length, hint)
}
