package iqfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync/atomic"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

// An input is a recording's bytes as they are stored.
type input struct {
	io.ReadCloser
	file *os.File // nil unless the input is a regular file
	size int64
	read atomic.Int64
}

func openInput(path string) (*input, error) {
	file, err := os.Open(path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, pathErr.Err // the caller names the file
	}
	if info, err := file.Stat(); err == nil && info.IsDir() {
		return nil, errors.Join(errors.New("it is a directory"), file.Close())
	}
	return newInput(file, file.Close), nil
}

func newInput(r io.Reader, release func() error) *input {
	if file, ok := r.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() && atStart(file) {
			return &input{ReadCloser: releaser{file, release}, file: file, size: info.Size()}
		}
	}
	return &input{ReadCloser: newReadAhead(r, release)}
}

// atStart is false of a standard input that another program has read from.
func atStart(file *os.File) bool {
	offset, err := file.Seek(0, io.SeekCurrent)
	return err == nil && offset == 0
}

type releaser struct {
	io.Reader
	release func() error
}

func (r releaser) Close() error { return r.release() }

func (in *input) Read(p []byte) (int, error) {
	n, err := in.ReadCloser.Read(p)
	in.read.Add(int64(n))
	return n, err
}

// reread returns a regular file's bytes from their start. Unless they are compressed, it can seek.
func (in *input) reread() (io.Reader, error) {
	r, err := decompress(io.NewSectionReader(in.file, 0, in.size))
	if _, packed := r.(unpacker); !packed {
		r = io.NewSectionReader(in.file, 0, in.size)
	}
	return r, err
}

func (in *input) progress() float64 {
	if in.size == 0 {
		return -1
	}
	return min(1, float64(in.read.Load())/float64(in.size))
}

// peek returns the next n bytes of *r, or all that are left, and puts them back.
// Unlike a bufio.Reader, it leaves later reads uncopied.
func peek(r *io.Reader, n int) ([]byte, error) {
	head, err := io.ReadAll(io.LimitReader(*r, int64(n)))
	rest := *r
	if err != nil && len(head) > 0 {
		rest, err = failedReader{err}, nil // what came before the error still counts
	}
	*r = io.MultiReader(bytes.NewReader(head), rest)
	return head, err
}

// faultWithin returns the error, other than the end, that the next n bytes of r run into.
func faultWithin(r io.Reader, n int) error {
	_, err := io.Copy(io.Discard, io.LimitReader(r, int64(n)))
	return err
}

type failedReader struct{ err error }

func (r failedReader) Read([]byte) (int, error) { return 0, r.err }

// maxWindow bounds the memory that a zstd stream may demand. It admits zstd --long and --ultra.
const maxWindow = 128 << 20

// decompress unwraps r if it starts as a gzip or zstd stream does.
func decompress(r io.Reader) (io.Reader, error) {
	head, err := peek(&r, 4)
	if err != nil || len(head) < 4 {
		return r, err
	}
	const gzipReserved = 0xe0
	zstdSkippable := head[0]&0xf0 == 0x50 && string(head[1:]) == "\x2a\x4d\x18"
	switch {
	case string(head[:3]) == "\x1f\x8b\x08" && head[3]&gzipReserved == 0:
		z, err := gzip.NewReader(r)
		return unpacker{z, "gzip"}, blameCompression("gzip", err)
	case string(head) == "\x28\xb5\x2f\xfd" || zstdSkippable:
		// With a concurrency of one the decoder starts no goroutine and needs no closing.
		z, err := zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
		return unpacker{z, "zstd"}, err
	}
	return r, nil
}

type unpacker struct {
	r      io.Reader
	method string
}

func (u unpacker) Read(p []byte) (int, error) {
	n, err := u.r.Read(p)
	return n, blameCompression(u.method, err)
}

func blameCompression(method string, err error) error {
	switch {
	case err == nil || errors.Is(err, io.EOF):
		return err
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("the %s data is cut short", method)
	}
	return fmt.Errorf("unpacking %s data: %w", method, err)
}
