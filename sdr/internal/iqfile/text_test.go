package iqfile

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/unicode"
)

// written returns 10,000 samples, each as format has it from its I, Q and index, and the run that they are.
func written(format string) (string, run) {
	var text strings.Builder
	all := slices.Repeat(values, 1667)
	for i := 0; i < len(all); i += 2 {
		fmt.Fprintf(&text, format, all[i], all[i+1], i)
	}
	return text.String(), run{Meta: Meta{Encoding: CF32, Rate: 5e6}, data: encode(CF32, all)}
}

func TestTextWithAnySpacing(t *testing.T) {
	same := func(s string) string { return s }
	commas := func(s string) string { return strings.ReplaceAll(s, ".", ",") }
	utf16 := func(s string) string {
		s, _ = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(s)
		return s
	}
	for format, change := range map[string]func(string) string{
		"%[1]g %[2]g ":             same,
		"%[1]g,%[2]g,":             same,
		"%[1]g\n%[2]g\n":           same,
		"  %8.3[1]f  %8.3[2]f\r":   same,
		"(%[1]g,%[2]g)\n":          same,
		" (%[1]e%+[2]ej)\n":        same,
		"%[1]g%+[2]gi,":            same,
		"%[3]d,%[1]g,%[2]g\n":      func(s string) string { return "Mesure à Liège\n\nn,I,Q\n" + s },
		"%[1]g, %[2]g, 7, 8\r\n":   func(s string) string { return "\ufeff# two channels\r\n" + s },
		"%[1]g;%[2]g\r\n":          commas,
		"%[1]g %[2]g\n":            commas,
		"\"%[1]g\"|\"%[2]g\"\n":    func(s string) string { return strings.ReplaceAll(commas(s), "|", ",") },
		"%[1]g\t%[2]g\r\n":         utf16,
		"%[1]g\u00a0%[2]g\n":       func(s string) string { return strings.ReplaceAll(s, "-", "−") },
		"%[1]g %+[2]gi\n":          strings.NewReplacer(" +", " + ", " -", " - ").Replace,
		"%[1]g %[2]g \t":           func(s string) string { return strings.ReplaceAll(s, "0.75 ", "0.75\n") },
		"(%[1]g%+[2]gj)\n":         strings.NewReplacer("(0+0.5j)", "0.5j").Replace,
		"(%[1]g%+[2]gj), ":         strings.NewReplacer("(0+0.5j)", "0.5j").Replace,
		"%[3]d %[1]g %+[2]gj\n":    same,
		"%[1]g %[2]g 7 8\n":        same,
		"%[1]g %[2]g # a remark\n": same,
	} {
		text, want := written(format)
		runs, err := stream(iotest.HalfReader(strings.NewReader(change(text))), Meta{Rate: 5e6})
		if err != nil || len(runs) != 1 || !bytes.Equal(runs[0].data, want.data) {
			t.Errorf("%q was misread; error %v", format, err)
		}
	}
}

func TestLinesOfAnyLengthAreOneRun(t *testing.T) {
	signal := noise(6000, 0.1, 0)
	text, want := strings.Trim(fmt.Sprint(signal), "[]"), encode(CF32, signal)
	for perLine := 1; perLine <= maxMarkedColumns+1; perLine++ {
		var lines []string
		for line := range slices.Chunk(strings.Fields(text), perLine) {
			lines = append(lines, strings.Join(line, " "))
		}
		runs, err := stream(strings.NewReader(strings.Join(lines, "\n")), Meta{Rate: 5e6})
		if err != nil || len(runs) != 1 || !bytes.Equal(runs[0].data, want) {
			t.Errorf("%d numbers a line were misread; error %v", perLine, err)
		}
	}
}

func TestACopyOfTheFirstChannelIsIgnored(t *testing.T) {
	signal, text := noise(6000, 0.1, 0), new(bytes.Buffer)
	for sample := range slices.Chunk(signal, 2) {
		fmt.Fprintln(text, sample[0], sample[1], sample[0], sample[1])
	}
	if runs, err := stream(text, Meta{Rate: 5e6}); err != nil || len(runs) != 1 || !bytes.Equal(runs[0].data, encode(CF32, signal)) {
		t.Errorf("it was misread; error %v", err)
	}
}

func TestAFaultInTextNamesItsLineAndKeepsWhatCameBefore(t *testing.T) {
	text, want := written("%[1]g, %[2]g\r\n")
	for _, fault := range []string{"1, x\r\n2, 3\r\n", "1\r\n2, 3\r\n"} {
		runs, err := stream(strings.NewReader("I, Q\r\n"+text+fault), Meta{Rate: 5e6})
		expectError(t, err, "line 10004 ")
		if len(runs) != 1 || !bytes.Equal(runs[0].data, want.data) {
			t.Errorf("the samples before %q are missing or wrong", fault)
		}
	}
}

func TestALoneNumberAboveATableIsATitle(t *testing.T) {
	text, want := written("%[1]g,%[2]g\r\n")
	for _, title := range []string{"10002\r\n", "I,Q\r\n,0.5\r\n"} {
		runs, err := stream(strings.NewReader(title+text), Meta{Rate: 5e6})
		if err != nil || len(runs) != 1 || !bytes.Equal(runs[0].data, want.data) {
			t.Errorf("the samples under %q are missing or wrong: %v", title, err)
		}
	}
}
