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

// init gives huge pages to the first step of the heap. Mapping a later step undoes any advice for it.
func init() {
	probe = make([]byte, 40<<10)
	at := uintptr(unsafe.Pointer(unsafe.SliceData(probe)))
	advise(at&^(growth-1), growth, syscall.MADV_HUGEPAGE)
	advise(at&^(hugePage-1), hugePage, madvCollapse)
	probe = nil
}

// advise gives a hint that changes no byte, so a refusal does no harm.
func advise(start, length, hint uintptr) {
	_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, start, length, hint)
}
