package ring

import (
	"io"
	"sync"

	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// NewOnFile returns a ring that holds size samples, but only the newest recent
// of them in memory. It reads older ones again from file, whose first byte is
// that of position 0. Memory that small stays in the processor's cache.
//
// Samples that can no longer be read are zeros. At the first gap the positions
// part from the file's, and the ring takes all that it holds into memory.
func NewOnFile(info sdr.Info, size, recent int, file io.ReaderAt) *Ring {
	r := New(info, min(recent, size))
	r.size, r.file = int64(size), &backing{file: file}
	return r
}

// backing is the file under a ring.
type backing struct {
	file    io.ReaderAt
	mutex   sync.Mutex
	scratch [64 << 10]byte
}

func (b *backing) read(dst []complex64, at int64, format sdr.Format, dc complex64, scale float32) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	width := format.Size()
	for len(dst) > 0 {
		raw := b.scratch[:min(len(b.scratch), len(dst)*width)]
		got, _ := b.file.ReadAt(raw, at*int64(width)) // the stream's own reads report a failing file
		n := got / width
		convert(dst[:n], raw, format, dc, scale)
		if dst, at = dst[n:], at+int64(n); got < len(raw) {
			break
		}
	}
	clear(dst)
}

// leaveFile makes r an ordinary ring with the same samples.
func (r *Ring) leaveFile() {
	if r.file == nil {
		return
	}
	file, width := r.file.file, int64(r.format.Size())
	r.allocate(r.size)
	r.file, r.kept = nil, r.start
	for at := r.start; at < r.end; {
		raw := r.bytes(at, int(r.end-at))
		got, _ := file.ReadAt(raw, at*width)
		silence(raw[got:], r.format)
		at += int64(len(raw)) / width
	}
}
