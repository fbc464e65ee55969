package iqfile

import (
	"io"
	"os"

	"golang.org/x/sys/unix"
)

// widenPipe lets a pipe hold pipeSize. With the usual 64 KiB, waking the two programs in turn costs more than the search.
func widenPipe(r io.Reader) {
	file, ok := r.(*os.File)
	if !ok {
		return
	}
	// Unlike Fd, this leaves the file as it is, so that closing it still ends a read.
	if conn, err := file.SyscallConn(); err == nil {
		_ = conn.Control(func(fd uintptr) { _, _ = unix.FcntlInt(fd, unix.F_SETPIPE_SZ, pipeSize) }) // any size works
	}
}
