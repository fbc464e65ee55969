package iqfile

import (
	"bytes"
	"io"
	"math"
	"testing"
)

// drain reads a bounded amount of f and checks what Read promises.
func drain(t *testing.T, f *File) {
	defer func() { _ = f.Close() }()
	dst := make([]byte, 4096)
	for range 1000 {
		samples, before, err := f.Read(dst)
		m := f.Meta()
		if samples*2*m.Encoding.size > len(dst) || samples == 0 && err == nil || before.Lost < 0 || m.Rate <= 0 || m.Encoding != m.Encoding.delivered() {
			t.Fatalf("%d samples after %+v as %+v, error %v", samples, before, m, err)
		}
		if err != nil {
			return
		}
	}
}

func FuzzFile(f *testing.F) {
	data := encode(CS16, noise(64, 0.1, 0))
	f.Add(wav(format(1, 2, 16), chunk("auxi", make([]byte, 36)), chunk("data", data)))
	f.Add(pack("RF64", int32(-1), "WAVE", chunk("ds64", make([]byte, 28)), format(3, 4, 64), "data", int32(-1), data))
	f.Add(pack(sdriq(1, 24), data))
	f.Add(tarred(entry{"a.sigmf-meta", metadata("", firstCapture)}, entry{"a.sigmf-data", data}))
	f.Add(gzipped(data))
	f.Add(bytes.Repeat([]byte("1, -2\n"), 20))
	f.Fuzz(func(t *testing.T, data []byte) {
		if file, err := NewReader(bytes.NewReader(data), Meta{Rate: 5e6}); err == nil {
			drain(t, file)
		}
	})
}

func FuzzSigMF(f *testing.F) {
	f.Add(metadata(`, "core:num_channels": 3, "core:trailing_bytes": 5, "core:offset": 1`,
		`{"core:sample_start": 1, "core:header_bytes": 1}`, `{"core:sample_start": 9, "core:global_index": 99, "core:datetime": "2026-03-01T12:00:00Z"}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		m, err := readSigMF(bytes.NewReader(text))
		if err != nil || m.check(Meta{}) != nil {
			return
		}
		if file, err := newFile(&input{ReadCloser: io.NopCloser(bytes.NewReader(make([]byte, 2000)))}, "", Meta{}, m); err == nil {
			drain(t, file)
		}
	})
}

func FuzzName(f *testing.F) {
	f.Add("gqrx_20260301_120000_751000000_5000000_fc.raw")
	f.Add("USRP-20260301_120000-1_815GHz-19_2MSps.complex")
	f.Add("g001_433.92M_250k.cu8.gz")
	f.Fuzz(func(t *testing.T, name string) {
		if m := parseName(name); m.Rate < 0 || m.Freq < 0 || math.IsNaN(m.Rate+m.Freq) || math.IsInf(m.Rate, 0) || math.IsInf(m.Freq, 0) {
			t.Errorf("%+v", m)
		}
	})
}
