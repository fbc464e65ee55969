package iqfile

import (
	"os"
	"testing"

	"golang.org/x/sys/unix"
)

func TestAPipeIsWidened(t *testing.T) {
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = w.Close() }()
	a := newReadAhead(r, r.Close)
	defer func() { _ = a.Close() }()
	if size, err := unix.FcntlInt(w.Fd(), unix.F_GETPIPE_SZ, 0); err == nil && size == pipeSize {
		return
	}
	if _, err := unix.FcntlInt(w.Fd(), unix.F_SETPIPE_SZ, pipeSize); err != nil {
		t.Skipf("this system allows no wider pipe: %v", err)
	}
	t.Error("the pipe is as narrow as it was")
}
