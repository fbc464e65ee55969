package iqfile

import (
	"archive/tar"
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"
	"unicode/utf16"
)

const firstCapture = `{"core:sample_start": 0, "core:frequency": 751e6, "core:datetime": "2026-03-01T12:00:00Z"}`

var described = Meta{CS16, 5e6, 751e6, noon}

// metadata describes ci16_le at 5 Msps, unless global says otherwise.
func metadata(global string, captures ...string) []byte {
	return fmt.Appendf(nil, `{"global": {"core:datatype": "ci16_le", "core:sample_rate": 5e6%s}, "captures": [%s]}`, global, strings.Join(captures, ","))
}

func TestSigMFOpensByAnyOfItsNames(t *testing.T) {
	meta, data := metadata("", firstCapture), encode(CS16, values)
	for _, name := range []string{"a.b.sigmf-meta", "a.b.sigmf-data", "a.b", "a.b.sigmf-"} {
		runs, err := files{"a.b.sigmf-meta": meta, "a.b.sigmf-data": data}.open(t, name, Meta{})
		expect(t, runs, err, whole(described))
	}
	for _, name := range []string{"a.sigmf-meta", "a.sigmf-data.gz"} {
		runs, err := files{"a.sigmf-meta": meta, "a.sigmf-data.gz": gzipped(data)}.open(t, name, Meta{})
		expect(t, runs, err, whole(described))
	}
}

func TestSigMFMetadataAsWindowsWritesIt(t *testing.T) {
	meta := "\ufeff" + string(metadata("", firstCapture))
	for _, text := range [][]byte{[]byte(meta), pack(utf16.Encode([]rune(meta)))} {
		runs, err := files{"a.sigmf-meta": text, "a.sigmf-data": encode(CS16, values)}.open(t, "a.sigmf-meta", Meta{})
		expect(t, runs, err, whole(described))
	}
}

func TestSigMFNonConformingDataset(t *testing.T) {
	data := encode(CS16, values)
	fs := files{
		"raw.dat": pack("odd", data[:8], "again", data[8:], "the trailer"),
		"raw.sigmf-meta": metadata(`, "core:dataset": "raw.dat", "core:trailing_bytes": 11, "core:offset": 100`,
			`{"core:sample_start": 100, "core:header_bytes": 3}`, `{"core:sample_start": 102.0, "core:header_bytes": 5}`),
	}
	for name := range fs {
		runs, err := fs.open(t, name, Meta{})
		expect(t, runs, err, whole(Meta{Encoding: CS16, Rate: 5e6}))
	}
}

func TestSigMFCaptures(t *testing.T) {
	data := encode(CS16, values)
	runs, err := files{"a.sigmf-data": data, "a.sigmf-meta": metadata("",
		`{"core:sample_start": 0, "core:global_index": 1000, "core:frequency": 751e6, "core:datetime": "2026-03-01T12:00:00"}`,
		`{"core:sample_start": 1}`,
		`{"core:sample_start": 2, "core:global_index": 1502, "core:frequency": 751e6, "core:datetime": "2026-03-01T12:00:00Z"}`,
		`{"core:sample_start": 3, "core:frequency": 751e6, "core:datetime": "2026-03-01T14:00:00+01:00"}`,
		`{"core:sample_start": 4, "core:frequency": 806e6}`,
		`{"core:sample_start": 99, "core:frequency": 816e6}`,
	)}.open(t, "a.sigmf-meta", Meta{})
	expect(t, runs, err,
		run{Break{}, described, data[:8]},
		run{Break{Lost: 500}, described, data[8:12]},
		run{Break{Changed: true}, Meta{CS16, 5e6, 751e6, noon.Add(time.Hour)}, data[12:16]},
		run{Break{Changed: true}, Meta{Encoding: CS16, Rate: 5e6, Freq: 806e6}, data[16:]})
}

func TestSigMFFirstChannel(t *testing.T) {
	var both []float64
	for i := 0; i < len(values); i += 2 {
		both = append(both, values[i], values[i+1], 0.9, 0.9)
	}
	fs := files{"a.sigmf-data": encode(CS16, both), "a.sigmf-meta": metadata(`, "core:num_channels": 2`, firstCapture)}
	runs, err := fs.open(t, "a.sigmf-meta", Meta{})
	expect(t, runs, err, whole(described))
}

func TestBadSigMF(t *testing.T) {
	for want, meta := range map[string][]byte{
		"real-valued":        metadata(`, "core:datatype": "rf32_le"`),
		"unknown sample":     metadata(`, "core:datatype": "cf16_le"`),
		"sample rate":        metadata(`, "core:sample_rate": null, "core:sample_rate": 0`),
		"cannot be a JSON":   metadata(`, "core:sample_rate": "fast"`),
		"not a path":         metadata(`, "core:dataset": "../a.sigmf-data"`),
		"is not beside it":   metadata(`, "core:dataset": "other.dat"`),
		"metadata only":      metadata(`, "core:metadata_only": true`),
		"num_channels":       metadata(`, "core:num_channels": 1e9`),
		"not a count":        metadata("", `{"core:header_bytes": -1}`),
		"not in order":       metadata("", `{"core:sample_start": 2}`, `{"core:sample_start": 1}`),
		"no samples":         metadata("", `{"core:header_bytes": 1e15}`),
		"bad SigMF metadata": []byte("{"),
		"line 2 is not JSON": []byte("{\n\"a\": NaN\n}"),
		"limit of 16 MiB":    make([]byte, maxMetadata+1),
	} {
		_, err := files{"a.sigmf-meta": meta, "a.sigmf-data": encode(CS16, values)}.open(t, "a.sigmf-meta", Meta{})
		expectError(t, err, want)
	}
	_, err := files{"a.sigmf-data": encode(CS16, values)}.open(t, "a.sigmf-data", Meta{})
	expectError(t, err, ".sigmf-meta file is missing")
}

type entry struct {
	name string
	data []byte
}

func tarred(entries ...entry) []byte {
	var b bytes.Buffer
	w := tar.NewWriter(&b)
	for _, e := range entries {
		_ = w.WriteHeader(&tar.Header{Name: e.name, Size: int64(len(e.data))})
		_, _ = w.Write(e.data)
	}
	_ = w.Close()
	return b.Bytes()
}

func TestSigMFArchive(t *testing.T) {
	meta, data := entry{"./x/a.sigmf-meta", metadata("", firstCapture)}, entry{"x/a.sigmf-data", encode(CS16, values)}
	two := tarred(data, entry{"x/._a.sigmf-meta", []byte("junk")}, meta, entry{"README", nil},
		entry{"b.sigmf-meta", metadata(`, "core:datatype": "cf32_le"`)}, entry{"b.sigmf-data", encode(CF32, values)})
	second := whole(Meta{Encoding: CF32, Rate: 5e6})
	second.Changed = true
	for name, file := range (files{"a.sigmf": two, "a.sigmf.gz": gzipped(two)}) {
		runs, err := files{name: file}.open(t, name, Meta{})
		expect(t, runs, err, whole(described), second)
	}

	runs, err := stream(bytes.NewReader(tarred(meta, data)), Meta{})
	expect(t, runs, err, whole(described))
	_, err = stream(bytes.NewReader(tarred(data, meta)), Meta{})
	expectError(t, err, "before the samples")
	_, err = stream(bytes.NewReader(tarred(entry{"README", nil})), Meta{})
	expectError(t, err, "no SigMF recording")
}

func TestSigMFTimes(t *testing.T) {
	for _, text := range []string{
		"2026-03-01T12:00:00.000Z", "2026-03-01T13:00:00+01:00", "2026-03-01T13:00:00+0100", "2026-03-01T07:00:00,0-05",
		"2026-03-01 12:00:00", "2026-03-01 13:00:00 +0100", "2026-03-01t12:00:00z", "2026-03-01 12:00:00 UTC", "20260301T120000Z",
	} {
		if got := parseDatetime(text); !got.Equal(noon) {
			t.Errorf("%s: got %v", text, got)
		}
	}
	f, err := NewReader(bytes.NewReader(tarred(
		entry{"a.sigmf-meta", metadata("", `{"core:sample_start": 0, "core:datetime": "1/3/26"}`)}, entry{"a.sigmf-data", make([]byte, 8)})), Meta{})
	if err != nil {
		t.Fatal(err)
	}
	if notes := f.Notes(); len(notes) != 1 || !strings.Contains(notes[0], "1/3/26") {
		t.Errorf("a time that cannot be read gave the notes %q", notes)
	}
}
