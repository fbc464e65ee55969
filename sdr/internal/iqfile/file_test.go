package iqfile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/klauspost/compress/zstd"
)

var noon = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)

func gzipped(data []byte) []byte {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = w.Write(data)
	_ = w.Close()
	return b.Bytes()
}

func TestEveryEncodingInAnyPieces(t *testing.T) {
	for name, out := range map[string]Encoding{
		"ci8": CS8, "cu8": CU8, "SC16": CS16, "ci16_le": CS16, "ci16_be": CS16, "cs16be": CS16, "cu16_le": CS16, "cu16_be": CS16,
		"ci32_le": CF32, "ci32_be": CF32, "cu32_le": CF32, "cu32_be": CF32, "fc32": CF32, "cf32_be": CF32, "cf64_le": CF32, "cf64_be": CF32,
	} {
		t.Run(name, func(t *testing.T) {
			e, err := ParseEncoding(name)
			if err != nil {
				t.Fatal(err)
			}
			cutInside := append(encode(e, values), 1)
			runs, err := stream(iotest.OneByteReader(bytes.NewReader(cutInside)), Meta{Encoding: e, Rate: 5e6})
			expect(t, runs, err, whole(Meta{Encoding: out, Rate: 5e6}))
		})
	}
}

func TestSamplesSplitAcrossReads(t *testing.T) {
	data := bytes.Repeat(encode(CF32, values), 40) // longer than what opening looks at
	runs, err := stream(iotest.OneByteReader(bytes.NewReader(data)), Meta{Encoding: CF32, Rate: 5e6})
	expect(t, runs, err, run{Meta: Meta{Encoding: CF32, Rate: 5e6}, data: data})
}

func TestNames(t *testing.T) {
	for name, want := range map[string]Meta{
		"gqrx_20260301_120000_751000000_5000000_fc.raw":           {CF32, 5e6, 751e6, noon},
		"gqrx_20260301_120000_751000000_5000000_fc.raw.zst":       {CF32, 5e6, 751e6, noon},
		"baseband_751000000Hz_12-00-00_01-03-2026.wav":            {Freq: 751e6},
		"SDRSharp_20260301_120000Z_751000kHz_IQ.wav":              {Freq: 751e6, Start: noon},
		"HackRF_20260301_120000Z_1842500kHz_IQ.wav":               {Freq: 1842.5e6},
		"HackRF-20260301_120000-751MHz-5MSps-5MHz.complex16s":     {Encoding: CS8, Rate: 5e6, Freq: 751e6},
		"USRP-20260301_120000-1_815GHz-19_2MSps-20MHz.complex32u": {Encoding: cu16, Rate: 19.2e6, Freq: 1815e6},
		"g001_751.5M_2400k.cu8":                                   {Encoding: CU8, Rate: 2.4e6, Freq: 751.5e6},
		"site4_cs16_20MHz_1842.5MHz_30.72Msps.bin":                {Encoding: CS16, Rate: 30.72e6, Freq: 1842.5e6},
		"CAPTURE.CF32.GZ":                 {Encoding: CF32},
		"lte_10MHz_20M.iq":                {},
		"usrp_samples.dat":                {},
		"/data/751M_5000k/short_test.bin": {},
	} {
		if got := parseName(name); got != want {
			t.Errorf("%s: got %+v, want %+v", name, got, want)
		}
	}
}

func TestGivenBeatsHeaderBeatsName(t *testing.T) {
	fs := files{"a_800M_2000k.wav": wav(format(1, 2, 16), chunk("data", encode(CS16, values)))}
	runs, err := fs.open(t, "a_800M_2000k.wav", Meta{})
	expect(t, runs, err, whole(Meta{Encoding: CS16, Rate: 5e6, Freq: 800e6}))
	runs, err = fs.open(t, "a_800M_2000k.wav", Meta{Rate: 8e6, Freq: 751e6})
	expect(t, runs, err, whole(Meta{Encoding: CS16, Rate: 8e6, Freq: 751e6}))
}

func TestCompression(t *testing.T) {
	plain := wav(format(1, 2, 16), chunk("data", encode(CS16, values)))
	for name, data := range map[string][]byte{"a.wav.gz": gzipped(plain), "a.wav.zst": zstd.EncodeTo(nil, plain), "unnamed": gzipped(plain)} {
		runs, err := files{name: data}.open(t, name, Meta{})
		expect(t, runs, err, whole(Meta{Encoding: CS16, Rate: 5e6}))
	}
}

func TestCutCompressionKeepsWhatCameBefore(t *testing.T) {
	plain := encode(CS8, noise(1<<19, 0.1, 0))
	for _, data := range [][]byte{gzipped(plain), zstd.EncodeTo(nil, plain)} {
		runs, err := stream(bytes.NewReader(data[:len(data)*3/4]), Meta{Encoding: CS8, Rate: 5e6})
		expectError(t, err, "cut short")
		if len(runs) != 1 || len(runs[0].data) < len(plain)/4 || !bytes.HasPrefix(plain, runs[0].data) {
			t.Errorf("the samples before the cut are missing or wrong")
		}
	}
}

func TestCSV(t *testing.T) {
	want := run{Meta: Meta{Encoding: CF32, Rate: 5e6}, data: encode(CF32, []float64{12, -2048, 0.5, -1e-3})}
	for _, text := range []string{
		"12, -2048\n0.5, -1e-3\n", "\ufeffI,Q\r\n12,-2048\r\n\r\n.5,-0.001", "12, -2048, 1, 2\n0.5, -1e-3, 3, 4\n7, -", "12\t-2048\n# note\n0.5 ; -1e-3\n",
	} {
		runs, err := files{"rx.csv": []byte(text)}.open(t, "rx.csv", Meta{Rate: 5e6})
		expect(t, runs, err, want)
	}
	runs, err := stream(strings.NewReader("12, -2048\n0.5, -1e-3\nnonsense\n1,2\n"), Meta{Encoding: csv, Rate: 5e6})
	expect(t, runs, nil, want)
	expectError(t, err, "line 3")
	_, err = stream(strings.NewReader(strings.Repeat("1", 1<<20)), Meta{Encoding: csv, Rate: 5e6})
	expectError(t, err, "limit")
}

func TestFilesThatCannotBeRead(t *testing.T) {
	random := make([]byte, 1<<18)
	_, _ = rand.NewChaCha8([32]byte{}).Read(random)
	all := files{"empty": nil, "byte.cs8": {1}, "a.cs8": {1, 2}, "random": random, "notes": bytes.Repeat([]byte("Dear all,\n"), 20), "a.xz": []byte("\xfd7zXZ\x00")}
	for name, want := range map[string]string{
		"empty": "empty", "byte.cs8": "no samples", "missing": "no such file", ".": "directory", "notes": "text", "a.xz": "xz",
	} {
		_, err := all.open(t, name, Meta{Rate: 5e6})
		expectError(t, err, want)
	}
	if _, err := all.open(t, "a.cs8", Meta{}); !errors.Is(err, ErrNoRate) {
		t.Errorf("no rate: %v", err)
	}
	if _, err := all.open(t, "random", Meta{Rate: 5e6}); !errors.Is(err, ErrNoEncoding) {
		t.Errorf("random bytes: %v", err)
	}
}

func TestCloseEndsAReadOfAPipe(t *testing.T) {
	r, w := io.Pipe()
	defer func() { _ = w.Close() }()
	go func() { _, _ = w.Write(make([]byte, 1024)) }()
	f, err := NewReader(r, Meta{Encoding: CS8, Rate: 5e6})
	if err != nil {
		t.Fatal(err)
	}
	time.AfterFunc(20*time.Millisecond, func() { _ = f.Close() })
	if _, err := play(f); !errors.Is(err, fs.ErrClosed) {
		t.Errorf("got %v", err)
	}
}

func TestPlainFileIsReadWithoutAllocating(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a_5000k.cs16")
	if err := os.WriteFile(path, make([]byte, 1<<20), 0o600); err != nil {
		t.Fatal(err)
	}
	f, err := Open(path, Meta{})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = f.Close() }()
	dst := make([]byte, 4096)
	if n := testing.AllocsPerRun(127, func() { _, _, _ = f.Read(dst) }); n != 0 {
		t.Errorf("%v allocations a read", n)
	}
	if got := f.Progress(); got < 0.45 || got > 0.5 {
		t.Errorf("progress %v after nearly half", got)
	}
}

func TestRereadOnlyWhatIsStoredAsDelivered(t *testing.T) {
	data := encode(CS16, values)
	for name, stored := range (files{
		"a.cs16": data, "a.cs16.gz": gzipped(data), "a.cu16": data, "a.wav": wav(format(1, 2, 16), chunk("data", data)), "a.csv": []byte("1,2\n3,4\n"),
	}) {
		path := filepath.Join(t.TempDir(), name)
		if err := os.WriteFile(path, stored, 0o600); err != nil {
			t.Fatal(err)
		}
		f, err := Open(path, Meta{Rate: 5e6})
		if err != nil {
			t.Fatal(err)
		}
		last, again := make([]byte, 8), make([]byte, 8)
		_, _, _ = f.Read(last)
		_, _, _ = f.Read(last)
		if r := f.Reread(); (r != nil) != (name == "a.cs16") {
			t.Errorf("%s: got %v", name, r)
		} else if r != nil {
			if _, err := r.ReadAt(again, 0); err != nil || !bytes.Equal(again, last) {
				t.Errorf("read %x, then %x, %v", last, again, err)
			}
		}
		_ = f.Close()
	}
}
