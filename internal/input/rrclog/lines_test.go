package rrclog

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"
)

// readAll returns a log's messages, the numbers of the places skipped, and the error that ended it.
func readAll(log []byte) (messages []Message, skipped []int, fatal error) {
	for m, err := range Read(iotest.HalfReader(bytes.NewReader(log))) {
		if skip, ok := errors.AsType[*SkipError](err); ok {
			skipped = append(skipped, skip.Place.Number)
		} else if fatal = err; err == nil && m.Passed == "" {
			messages = append(messages, m)
		}
	}
	return messages, skipped, fatal
}

func pick[T any](t *rapid.T, values ...T) T { return rapid.SampledFrom(values).Draw(t, "choice") }

type sampleLog struct {
	file []byte
	want []Message
}

var anyTextLog = rapid.Custom(func(t *rapid.T) (log sampleLog) {
	var text strings.Builder
	end, at := pick(t, "\n", "\r\n", "\r"), 0.0
	for i := range rapid.IntRange(1, 5).Draw(t, "lines") {
		text.WriteString("# a comment, café" + end + " " + end)
		m := Message{Place: Place{Line, 3*i + 3}, Channel: pick(t, BCCH, PCCH, NRBCCH), PCI: pick(t, -1, 0, 503), SFN: -1}
		m.Data = rapid.SliceOfN(rapid.Byte(), 1, 300).Draw(t, "data")
		if pick(t, true, false) {
			at += 1.25
			fmt.Fprintf(&text, "t=%g ", at)
		}
		if m.T = at; m.PCI >= 0 {
			fmt.Fprintf(&text, "PCI=%d\t", m.PCI)
		}
		text.WriteString([]string{pick(t, "", "BCCH "), "pcch ", "nr-bcch "}[m.Channel])
		format := pick(t, "%02x", "%02X ", "%02x:", "%#x, ", "%02X-", "%02x\u00a0")
		for _, b := range m.Data {
			fmt.Fprintf(&text, format, b)
		}
		text.WriteString(pick(t, "", " # 00") + end)
		log.want = append(log.want, m)
	}
	saved := pick[encoding.Encoding](t, unicode.UTF8, unicode.UTF8BOM,
		unicode.UTF16(pick(t, unicode.LittleEndian, unicode.BigEndian), pick(t, unicode.UseBOM, unicode.IgnoreBOM)))
	log.file, _ = saved.NewEncoder().Bytes([]byte(strings.TrimSuffix(text.String(), pick(t, "", end))))
	return log
})

func TestLinesRoundTrip(t *testing.T) {
	for seed := range 300 {
		log := anyTextLog.Example(seed)
		if got, skipped, err := readAll(log.file); !reflect.DeepEqual(got, log.want) || skipped != nil || err != nil {
			t.Fatalf("seed %d, %q: got %+v, skipped %v, %v", seed, log.file, got, skipped, err)
		}
	}
}

func TestBadLinesAreSkippedUnquoted(t *testing.T) {
	for _, bad := range []string{"pcch c0ffee4", "pcch c0ffee42 x", "t=-1 00", "t=nan 00", "t=inf 00", "pci=504 00", "pci=1008 nr-bcch 00", "pci= 00", "bcch", "::", strings.Repeat("00", maxLineBytes)} {
		log := "10\n" + bad + "\n20\n"
		if got, skipped, err := readAll([]byte(log)); len(got) != 2 || got[1].T != 0 || !reflect.DeepEqual(skipped, []int{2}) || err != nil {
			t.Errorf("%.20q: got %+v, skipped %v, %v", bad, got, skipped, err)
		}
		for _, err := range Read(strings.NewReader(log)) {
			if err != nil && strings.Contains(err.Error(), "c0ffee") {
				t.Errorf("the error quotes its line: %v", err)
			}
		}
	}
}

func TestGzip(t *testing.T) {
	var file bytes.Buffer
	w := gzip.NewWriter(&file)
	if _, err := w.Write([]byte("pcch 10\n")); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	if got, _, err := readAll(file.Bytes()); len(got) != 1 || err != nil {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestOtherFilesAreRefused(t *testing.T) {
	for file, want := range map[string]string{"": "empty", "\x01\xFE\x00\x03\x00\x00": "neither text", "\x00\x00\x00\x00": "neither text", "\x1F\x8Bxx": "gzip"} {
		if _, _, err := readAll([]byte(file)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", file, err, want)
		}
	}
}
