package iqfile

import (
	"bytes"
	"cmp"
	"compress/zlib"
	"errors"
	"io"
	"math"
	"math/rand/v2"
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

// fuzzBehind fuzzes the reader that a file's first bytes choose.
func fuzzBehind(f *testing.F, start []byte, given Meta, seeds ...[]byte) {
	for _, seed := range seeds {
		f.Add(seed[len(start):])
	}
	f.Fuzz(func(t *testing.T, rest []byte) {
		in := &input{ReadCloser: io.NopCloser(bytes.NewReader(pack(start, rest)))}
		if file, err := newFile(in, "", given, nil); err == nil {
			drain(t, file)
		}
	})
}

func FuzzNPY(f *testing.F) {
	fuzzBehind(f, []byte(npyMagic), Meta{Rate: 5e6}, sample(f, "complex.npy"), sample(f, "planes.npy"), sample(f, "record.npy"))
}

func FuzzMAT(f *testing.F) {
	structure := sample(f, "struct.mat")
	z, err := zlib.NewReader(bytes.NewReader(structure[matHeader+8:]))
	if err != nil {
		f.Fatal(err)
	}
	unpacked, _ := io.ReadAll(z)
	fuzzBehind(f, structure[:matHeader-2], Meta{Rate: 5e6}, structure, matFile("\x00\x01IM", unpacked...),
		sample(f, "plain.mat"), sample(f, "rows.mat"), sample(f, "apart.mat"), matFile("\x01\x00MI", matMatrix(2, []int8{1, 2}, []int16{3, 4})...))
}

func FuzzIT(f *testing.F) {
	fuzzBehind(f, []byte(itMagic+"\x03"), Meta{Rate: 5e6}, itFile(itBlock("fc", "ivec", pack(uint64(1), uint32(751e6))), itBlock("fs", "float64", pack(5e6))))
}

func FuzzText(f *testing.F) {
	fuzzBehind(f, nil, Meta{Encoding: csv, Rate: 5e6},
		[]byte("I;Q\r\n0,5;-1\r\n2;3"), []byte("(1e-3+2j) 1 - 2i # c\n"), []byte("\xff\xfe1\x00 \x002\x00"))
}

// FuzzRate varies the numbers from which a signal is made, and not its bytes. A signal takes 15 KB at least,
// and the fuzzer would spend a minute shortening each such input that reached new code.
func FuzzRate(f *testing.F) {
	f.Add(uint16(5000), uint16(128), uint16(0), uint16(0), float32(0.1), uint16(0), uint8(0), uint32(0))
	f.Add(uint16(40000), uint16(128), uint16(9), uint16(0), float32(1), uint16(100), uint8(3), math.Float32bits(3e38))
	f.Add(uint16(65000), uint16(256), uint16(64), uint16(120), float32(1e-30), uint16(0), uint8(1), uint32(math.MaxUint32))
	f.Add(uint16(30000), uint16(512), uint16(36), uint16(7), float32(1e9), uint16(9000), uint8(200), uint32(1))
	f.Fuzz(func(t *testing.T, samples, length, prefix, period uint16, level float32, burstAt uint16, burstLen uint8, burst uint32) {
		x := symbols(int(samples), max(int(length), 1), int(prefix), int(period), level)
		for i := int(burstAt); i < min(int(burstAt)+int(burstLen), len(x)); i++ {
			x[i] = complex(math.Float32frombits(burst), -math.Float32frombits(burst))
		}
		stored := pack(x)
		file, err := newFile(&input{ReadCloser: io.NopCloser(bytes.NewReader(stored))}, "", Meta{Encoding: CF32}, nil)
		if errors.Is(err, ErrNoRate) || len(stored) == 0 {
			return
		} else if err != nil {
			t.Fatal(err)
		}
		if rate := file.Meta().Rate; !(rate > 1.9e6 && rate < 62e6) {
			t.Errorf("a rate of %v", rate)
		}
		if again, err := io.ReadAll(file.seg.data); err != nil || !bytes.Equal(again, stored) {
			t.Errorf("%d bytes of %d were put back, error %v", len(again), len(stored), err)
		}
	})
}

// symbols returns so many samples of random symbols with cyclic prefixes. Every seventh prefix is
// a ninth longer, as in LTE. Unless period is 0, the symbols repeat after so many.
func symbols(samples, length, prefix, period int, level float32) (x []complex64) {
	body := make([]complex64, length)
	for i := 0; len(x) < samples; i++ {
		random := rand.NewPCG(uint64(i%cmp.Or(period, samples)), 0)
		for k := range body {
			bits := random.Uint64()
			body[k] = complex(level*float32(int8(bits)), level*float32(int8(bits>>8)))
		}
		n := prefix
		if i%7 == 0 {
			n += prefix / 9
		}
		x = append(append(x, body[max(length-n, 0):]...), body...)
	}
	return x[:samples]
}
