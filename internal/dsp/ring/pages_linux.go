package ring

import "golang.org/x/sys/unix"

// preferHugePages spares the page faults that would otherwise be a fifth of a short recording's cost.
func preferHugePages(memory []byte) {
	_ = unix.Madvise(memory, unix.MADV_HUGEPAGE) // only a hint
}
