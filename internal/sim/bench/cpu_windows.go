package bench

import (
	"time"

	"golang.org/x/sys/windows"
)

// CPUTime returns the user and system time of this process, on all cores.
func CPUTime() time.Duration {
	var created, exited, system, user windows.Filetime
	_ = windows.GetProcessTimes(windows.CurrentProcess(), &created, &exited, &system, &user) // it fails only for a bad handle
	ticks := func(t windows.Filetime) int64 { return int64(t.HighDateTime)<<32 | int64(t.LowDateTime) }
	return time.Duration(ticks(system)+ticks(user)) * 100 * time.Nanosecond
}
