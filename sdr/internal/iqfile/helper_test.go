package iqfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// values are the I and Q of six samples, exact in every encoding.
var values = []float64{0, 0.5, -0.5, 0.25, -1, 0.75, 0.125, -0.125, 0.375, -0.75, 0.625, -0.25}

// encode stores values, whose full scale is 1.
func encode(e Encoding, values []float64) (data []byte) {
	for _, v := range values {
		var word uint64
		switch full := math.Ldexp(1, 8*e.size-1); {
		case e.kind == float && e.size == 4:
			word = uint64(math.Float32bits(float32(v)))
		case e.kind == float:
			word = math.Float64bits(v)
		case e.kind == unsigned:
			word = uint64(min(max(math.Round(v*full), -full), full-1) + full)
		default:
			word = uint64(int64(min(max(math.Round(v*full), -full), full-1)))
		}
		b := le.AppendUint64(nil, word)[:e.size]
		if e.bigEndian {
			slices.Reverse(b)
		}
		data = append(data, b...)
	}
	return data
}

// pack joins strings, bytes and little-endian numbers.
func pack(parts ...any) (data []byte) {
	for _, part := range parts {
		if s, ok := part.(string); ok {
			part = []byte(s)
		}
		var err error
		if data, err = binary.Append(data, le, part); err != nil {
			panic(err)
		}
	}
	return data
}

// A run is the samples between two breaks.
type run struct {
	Break
	Meta
	data []byte
}

// play reads all of f, a few samples at a time.
func play(f *File) (runs []run, err error) {
	defer func() { _ = f.Close() }()
	dst := make([]byte, 43)
	for err == nil {
		var samples int
		var before Break
		if samples, before, err = f.Read(dst); samples == 0 {
			continue
		}
		if len(runs) == 0 || before != (Break{}) {
			runs = append(runs, run{Break: before, Meta: f.Meta()})
		}
		last := &runs[len(runs)-1]
		last.data = append(last.data, dst[:samples*2*f.Meta().Encoding.size]...)
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return runs, err
}

type files map[string][]byte

// open saves the files in one directory and plays the one named.
func (fs files) open(t *testing.T, name string, given Meta) ([]run, error) {
	t.Helper()
	dir := t.TempDir()
	for name, data := range fs {
		if err := os.WriteFile(filepath.Join(dir, name), data, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	f, err := Open(filepath.Join(dir, name), given)
	if err != nil {
		return nil, err
	}
	return play(f)
}

func stream(r io.Reader, given Meta) ([]run, error) {
	f, err := NewReader(r, given)
	if err != nil {
		return nil, err
	}
	return play(f)
}

// whole is the one run that holds values.
func whole(m Meta) run { return run{Meta: m, data: encode(m.Encoding, values)} }

func expect(t *testing.T, got []run, err error, want ...run) {
	t.Helper()
	same := func(a, b run) bool {
		return a.Break == b.Break && a.Meta == b.Meta && bytes.Equal(a.data, b.data)
	}
	if err != nil || !slices.EqualFunc(got, want, same) {
		t.Errorf("got %v, %v\nwant %v", got, err, want)
	}
}

func expectError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got error %v, want one with %q", err, want)
	}
}

func (r run) String() string {
	return fmt.Sprintf("{%+v %+v %x}", r.Break, r.Meta, r.data)
}
