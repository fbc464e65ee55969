package heap

import (
	"runtime"
	"testing"
)

var garbage []byte

func TestARunsFirstGarbageNeedsNoCollection(t *testing.T) {
	Prepare()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for range 100 {
		garbage = make([]byte, floor/200)
	}
	if runtime.ReadMemStats(&after); after.NumGC != before.NumGC {
		t.Errorf("%d collections", after.NumGC-before.NumGC)
	}
}
