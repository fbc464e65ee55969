package heap

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"testing"
	"time"
)

var garbage []byte

func metric(name string) uint64 {
	sample := []metrics.Sample{{Name: name}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

func TestOnlyTheFirstCollectionIsPutOff(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(usualPercent))
	runtime.GC()
	Prepare()
	before := metric("/gc/cycles/total:gc-cycles")
	for range 100 {
		garbage = make([]byte, floor/200)
	}
	if n := metric("/gc/cycles/total:gc-cycles") - before; n > 0 {
		t.Errorf("%d collections", n)
	}
	runtime.GC()
	for deadline := time.Now().Add(time.Minute); metric("/gc/gogc:percent") != usualPercent; time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the heap stays large")
		}
	}
}

func TestTheUsersSettingIsKept(t *testing.T) {
	const set = 50
	defer debug.SetGCPercent(debug.SetGCPercent(set))
	if Prepare(); metric("/gc/gogc:percent") != set {
		t.Errorf("GOGC is %d", metric("/gc/gogc:percent"))
	}
}
