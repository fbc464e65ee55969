//go:build unix

package bench

import (
	"syscall"
	"time"
)

// CPUTime returns the user and system time of this process, on all cores.
func CPUTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only for bad arguments
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
