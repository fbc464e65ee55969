package iqfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

func sample(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// everyWay plays data from a file, from a compressed file and from a pipe.
func everyWay(t *testing.T, data []byte, given Meta, want run) {
	t.Helper()
	for _, stored := range [][]byte{data, gzipped(data)} {
		runs, err := files{"a": stored}.open(t, "a", given)
		expect(t, runs, err, want)
	}
	runs, err := stream(iotest.OneByteReader(bytes.NewReader(data)), given)
	expect(t, runs, err, want)
}

func TestFilesThatNumPyAndSciPyWrote(t *testing.T) {
	for _, name := range []string{"columns.mat", "rows.mat", "apart.mat", "complex.npy", "planes.npy"} {
		t.Run(name, func(t *testing.T) {
			everyWay(t, sample(t, name), Meta{Encoding: CS8, Rate: 5e6}, whole(Meta{Encoding: CF32, Rate: 5e6}))
		})
	}
	everyWay(t, sample(t, "record.npy"), Meta{Rate: 5e6}, whole(Meta{Encoding: CS16, Rate: 5e6}))
	everyWay(t, sample(t, "plain.mat"), Meta{}, whole(Meta{Encoding: CF32, Rate: 5e6, Freq: 751e6}))
	everyWay(t, sample(t, "struct.mat"), Meta{}, whole(Meta{Encoding: CF32, Rate: 5e6}))
}

func npy(descr, order, shape string, data []byte) []byte {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }\n", descr, order, shape)
	return pack(npyMagic, "\x02\x00", uint32(len(header)), header, data)
}

func scaled(v []float64, by float64) (out []float64) {
	for _, x := range v {
		out = append(out, x*by)
	}
	return out
}

func TestNumPyShapes(t *testing.T) {
	var twoChannels []float64
	for pair := range slices.Chunk(values, 2) {
		twoChannels = append(twoChannels, pair[0], pair[1], 1, 1)
	}
	for _, data := range [][]byte{
		npy(">c8", "False", "1, 6", encode(Encoding{float, 4, true}, values)),
		npy("<c8", "False", "6, 2", encode(CF32, twoChannels)),
		npy("<f8", "False", "12,", encode(cf64, values)),
		npy("<f4", "True", "2, 6", append(encode(CF32, values), "left over"...)),
	} {
		everyWay(t, data, Meta{Rate: 5e6}, whole(Meta{Encoding: CF32, Rate: 5e6}))
	}
	everyWay(t, npy("<i8", "False", "1, 2", pack(int64(-3), int64(70000))), Meta{Rate: 5e6},
		run{Meta: Meta{Encoding: CF32, Rate: 5e6}, data: encode(CF32, []float64{-3, 70000})})
	long := slices.Repeat(values, 20)
	everyWay(t, npy("<c8", "False", "2, 120", encode(CF32, append(long, scaled(long, 2)...))), Meta{Rate: 5e6},
		run{Meta: Meta{Encoding: CF32, Rate: 5e6}, data: encode(CF32, long)})
}

func itBlock(name, kind string, data []byte) []byte {
	header := uint64(itSizes + len(name) + len(kind) + 3)
	return pack(header, uint64(len(data)), header+uint64(len(data)), name, "\x00", kind, "\x00\x00", data)
}

func itFile(more ...any) []byte {
	return pack(itMagic, "\x03", itBlock("capbuf", "dcvec", pack(uint64(6), encode(cf64, values))), pack(more...))
}

func TestITPP(t *testing.T) {
	fc := itBlock("fc", "ivec", pack(uint64(1), uint32(2585e6)))
	everyWay(t, itFile(fc), Meta{}, whole(Meta{Encoding: CF32, Rate: 1.92e6, Freq: 2585e6}))
	overflowed, fsp := itBlock("fc", "ivec", pack(uint64(1), uint32(1<<31))), itBlock("fsp", "ivec", pack(uint64(1), uint32(1920050)))
	everyWay(t, itFile(overflowed, fsp), Meta{}, whole(Meta{Encoding: CF32, Rate: 1920050}))
}

func matFile(version string, variables ...byte) []byte {
	return pack(fmt.Sprintf("%-124s", "MATLAB 5.0 MAT-file"), version, variables)
}

// matMatrix is a big-endian complex double row, whose parts are stored in the
// narrowest types that hold them, as MATLAB does.
func matMatrix(count uint32, re []int8, im []int16) []byte {
	var body []byte
	for _, part := range []any{
		[]uint32{6, 8, mxComplex | mxDouble, 0, 5, 8, 1, count, 1<<16 | 1, 'x' << 24},
		[]uint32{1, uint32(len(re))}, re, make([]byte, -len(re)&7), []uint32{3, 2 * uint32(len(im))}, im, make([]byte, -2*len(im)&7),
	} {
		body, _ = binary.Append(body, binary.BigEndian, part)
	}
	return append(binary.BigEndian.AppendUint64(nil, miMatrix<<32|uint64(len(body))), body...)
}

func TestMATLABsNarrowTypesAndByteOrder(t *testing.T) {
	data := matFile("\x01\x00MI", matMatrix(3, []int8{1, -2, 3}, []int16{-300, 5, 6})...)
	everyWay(t, data, Meta{Rate: 5e6}, run{Meta: Meta{Encoding: CF32, Rate: 5e6}, data: encode(CF32, []float64{1, -300, -2, 5, 3, 6})})
}

func TestArraysThatCannotBeRead(t *testing.T) {
	for want, data := range map[string][]byte{
		"'-v7'":               matFile("\x00\x02IM"),
		"no array":            matFile("\x00\x01IM"),
		"do not add up":       matFile("\x01\x00MI", matMatrix(1<<30, []int8{1, 2}, []int16{3, 4})...),
		"MATLAB file is cut":  sample(t, "plain.mat")[:150],
		"astype":              npy("|O", "False", "6,", nil),
		"beyond any file":     npy("<c8", "False", "99999999999, 99999999999", nil),
		"no samples":          npy("<c8", "False", "0,", nil),
		"limit of 64 KiB":     pack(npyMagic, "\x02\x00", int32(-1), "{"),
		"NumPy header is cut": sample(t, "complex.npy")[:60],
		"version 2":           pack(itMagic, "\x02"),
		"no complex vector":   pack(itMagic, "\x03", itBlock("fc", "ivec", pack(uint64(1), uint32(1)))),
		"impossible sizes":    pack(itMagic, "\x03", int64(30), int64(-1), int64(40), make([]byte, 16)),
	} {
		_, err := files{"a": data}.open(t, "a", Meta{Rate: 5e6})
		expectError(t, err, want)
	}
}

func TestAnArrayCutShortKeepsWhatCameBefore(t *testing.T) {
	runs, err := stream(bytes.NewReader(npy("<c8", "False", "1000000000000,", encode(CF32, values))), Meta{Rate: 5e6})
	expect(t, runs, nil, whole(Meta{Encoding: CF32, Rate: 5e6}))
	expectError(t, err, "cut short")
}

type zeros struct{}

func (zeros) Read(p []byte) (int, error) { clear(p); return len(p), nil }

func TestAPipeIsHeldOnlyUpToTheLimit(t *testing.T) {
	if testing.Short() {
		t.Skip("it fills the limit")
	}
	const count = maxHeld/8 + 1000
	header := npy("<f8", "False", fmt.Sprint("2, ", count), nil)
	f, err := NewReader(io.MultiReader(strings.NewReader(string(header)), zeros{}), Meta{Rate: 5e6})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = f.Close() }()
	for dst := make([]byte, 1<<16); err == nil; {
		_, _, err = f.Read(dst)
	}
	if !errors.Is(err, errNotHeld) {
		t.Errorf("got %v", err)
	}
}
