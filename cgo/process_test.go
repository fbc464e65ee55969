//go:build cgo && unix

package cgo

import (
	"errors"
	"os"
	"sync/atomic"
	"syscall"
	"testing"
	"time"
	"unsafe"

	"github.com/lte-warnmon/lte-warnmon/sdr"
)

func set[T any](t *testing.T, variable *T, value T) {
	old := *variable
	*variable = value
	t.Cleanup(func() { *variable = old })
}

func wantEnded(t *testing.T, r sdr.Radio) {
	t.Helper()
	select {
	case <-r.(*radio).host.ended:
	case <-time.After(time.Minute):
		t.Error("the driver's process is still there")
	}
}

func TestCrashCostsOnlyItsRadio(t *testing.T) {
	bladerfModel.plug(t)
	other := meter{radio: bladerfModel.listen(t), hz: offset}
	hardware := hackrfModel.plug(t)
	r := hackrfModel.listen(t)
	hardware.Crash()
	wantError(t, readUntilError(r), "crashed (signal: aborted")
	wantError(t, r.Tune(sdr.Tuning{Freq: centre, Rate: 20e6}), "crashed")
	closeRadio(t, r)
	other.run(t, 0.05)

	hardware.Mend()
	(&meter{radio: hackrfModel.listen(t)}).run(t, 0.01)
}

func TestHungCallIsAnError(t *testing.T) {
	hardware := hackrfModel.plug(t)
	r := hackrfModel.listen(t)
	hardware.Hang()
	t.Run("soon", func(t *testing.T) {
		set(t, &tuneTimeout, 200*time.Millisecond)
		wantError(t, r.(sdr.Hopper).Hop(elsewhere, 40), "hung")
	})
	wantEnded(t, r)

	hardware.Mend() // the radio is free again, though never closed
	(&meter{radio: hackrfModel.listen(t)}).run(t, 0.01)
}

func TestCloseEndsAHungCall(t *testing.T) {
	hardware := uhdModel.plug(t)
	r := uhdModel.listen(t)
	set(t, &closeTimeout, 100*time.Millisecond)
	hardware.Hang()
	time.AfterFunc(50*time.Millisecond, func() { _ = r.Close() })
	if err := r.Tune(sdr.Tuning{Freq: elsewhere, Rate: 3.84e6}); !errors.Is(err, os.ErrClosed) {
		t.Errorf("Tune ended with %v", err)
	}
	closeRadio(t, r)
	wantEnded(t, r)
}

// A parent that is killed only closes its pipes.
func TestHungHostOutlivesNoParent(t *testing.T) {
	if testing.Short() {
		t.Skip("waits for the host to give up")
	}
	hardware := uhdModel.plug(t)
	r := uhdModel.listen(t)
	hardware.Hang()
	closeFiles(r.(*radio).host.requests)
	wantEnded(t, r)
}

func TestHostInThisProcess(t *testing.T) {
	if !canRunAgain() {
		t.Error("a program that holds the package is taken for a library")
	}
	set(t, &canRunAgain, func() bool { return false })
	hardware := bladerfModel.plugTwoTones(t)
	r := bladerfModel.listen(t)
	patrol(t, r, 2)
	closeRadio(t, r)
	if wantEnded(t, r); len(hardware.Logged("close")) != 1 {
		t.Error("the device was left open")
	}
}

// A service manager signals every process of a unit, and the parent still has to close the radio.
func TestSignalsAreForTheParent(t *testing.T) {
	bladerfModel.plug(t)
	r := bladerfModel.listen(t)
	if err := r.(*radio).host.child.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	for range 10 {
		hop(t, r, centre, 20)
		(&meter{radio: r}).run(t, 0.01)
	}
}

func TestDamagedQueueIsAnError(t *testing.T) {
	hardware := bladerfModel.plug(t)
	r := bladerfModel.listen(t)
	(&meter{radio: r}).run(t, 0.01)
	hardware.Stall()
	// The queue begins with the count of bytes put, which is now one beyond a whole block.
	atomic.AddUint64((*uint64)(unsafe.Pointer(r.(*radio).host.queue)), 1)
	wantError(t, readUntilError(r), "damaged")
}
