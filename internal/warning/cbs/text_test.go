package cbs

import (
	"bytes"
	"encoding/hex"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"
)

func unhex(t testing.TB, s string) []byte {
	t.Helper()
	b, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// pages frames useful octets as CB data, filled with zeros.
func pages(useful ...[]byte) []byte {
	data := []byte{byte(len(useful))}
	for _, page := range useful {
		data = append(slices.Concat(data, page, make([]byte, pageOctets-len(page))), byte(len(page)))
	}
	return data
}

// septets packs characters by their code.
func septets(s string) []byte {
	var units []unit
	for _, r := range s {
		units = append(units, unit(r))
	}
	return pack(units)
}

func textOf(c Content) string {
	if c.Text == nil {
		return "(none)"
	}
	return *c.Text
}

func TestPages(t *testing.T) {
	x92 := strings.Repeat("x", 92)
	empty, _ := Encode("", 1, "")
	shifted := func(elements, text string) []byte {
		header := unhex(t, elements)
		page := septets(strings.Repeat("\x00", (8*len(header)+14)/7) + text)
		copy(page, append([]byte{byte(len(header))}, header...))
		return page
	}
	for _, c := range []struct {
		name           string
		dcs            int
		data           []byte
		text, language string
		split, bad     bool
		caveats        int
	}{
		{name: "known packing", dcs: 1, data: pages(unhex(t, "E8329BFD4697D9EC37")), text: "hellohello", language: "en"},
		{name: "alphabet", dcs: 0x0F, data: pages(septets("\x00\x01\x02\x11\x24\x40\x5B\x60\x7B\x7F")), text: "@£$_¤¡Ä¿äà"},
		{name: "extension", dcs: 0x0F, data: pages(septets("\x1B\x65\x1B\x2F\x1BA\x1B\x1B.")), text: "€\\A ."},
		{name: "seven spare zeros", dcs: 0x0F, data: pages(septets("1234567")), text: "1234567"},
		{name: "a true final at sign", dcs: 0x0F, data: pages(septets("abc\x00")), text: "abc@"},
		{name: "at sign on a page edge", dcs: 0x0F, data: pages(septets(x92+"\x00"), septets("y")), text: x92 + "@y"},
		{name: "zero fill inside the length", dcs: 0x0F, data: pages(append(septets("abc"), make([]byte, 79)...)), text: "abc"},
		{name: "inner CR", dcs: 7, data: pages(septets("a\r\nb\r\r")), text: "a\r\nb", language: "da"},
		{name: "escape on a page edge", dcs: 0x0F, data: pages(septets(x92+"\x1B"), septets("\x65")), text: x92 + "€", split: true},
		{name: "pair on a page edge", dcs: 0x59, data: pages(unhex(t, "0041 D83C"), unhex(t, "DF0A 000D 0000")), text: "A🌊", split: true},
		{name: "prefix on each page", dcs: 0x10, data: pages(septets("FR\rab"), septets("FR\rcd")), text: "abcd", language: "fr"},
		{name: "prefix only once", dcs: 0x11, data: pages(unhex(t, "EA30 8A66"), unhex(t, "9A13")), text: "試験", language: "ja"},
		{name: "prefix left out", dcs: 0x10, data: pages(septets("Flood")), text: "Flood"},
		{name: "Russian", dcs: 0x23, data: pages(unhex(t, "0414 0430")), text: "Да", language: "ru"},
		{name: "Icelandic", dcs: 0x24, data: pages(septets("Ja")), text: "Ja", language: "is"},
		{name: "reserved group", dcs: 0xB3, data: pages(septets("ok")), text: "ok"},
		{name: "reserved alphabet", dcs: 0x4C, data: pages(septets("ok")), text: "ok"},
		{name: "class only", dcs: 0xF1, data: pages(septets("ok")), text: "ok"},
		{name: "7-bit header", dcs: 0x90, data: pages(unhex(t, "050003010201 D069")), text: "hi", caveats: 1},
		{name: "UCS-2 header", dcs: 0x98, data: pages(unhex(t, "02 7000 0068"), unhex(t, "00 0069")), text: "hi", caveats: 1},
		{name: "8-bit", dcs: 0x44, data: pages([]byte("d\x00ta\x90\x1B\x65\r\x00")), text: "d@ta €", caveats: 1},
		{name: "8-bit with class", dcs: 0xF5, data: pages([]byte("data\xFF\xFF")), text: "data", caveats: 1},
		{name: "little-endian", dcs: 0x48, data: pages(unhex(t, "FFFE 1404 0D00"), unhex(t, "3004 000D")), text: "Да", caveats: 1},
		{name: "big-endian mark", dcs: 0x48, data: pages(unhex(t, "FEFF 0414")), text: "Д"},
		{name: "Turkish locking shift", dcs: 0x90, data: pages(shifted("250101", "S\x07\x0C\x1B\x65")), text: "Sığ€", caveats: 2},
		{name: "Turkish single shift", dcs: 0x90, data: pages(shifted("240101", "\x07\x1Bi\x1Bg\x1Ba")), text: "ìığa", caveats: 2},
		{name: "both Hindi tables", dcs: 0x90, data: pages(shifted("240106 250106", "\x15\x50\x1B\x1D")), text: "का१", caveats: 2},
		{name: "Urdu, behind another element", dcs: 0x90, data: pages(shifted("0003250101 25010D", "\x00\x02")), text: "\u0627\u0628", caveats: 2},
		{name: "a table for one page", dcs: 0x90, data: pages(shifted("250103", "\x04"), shifted("", "\x04")), text: "êè", caveats: 2},
		{name: "tables that do not exist", dcs: 0x90, data: pages(shifted("250102 24010E", "\x04")), text: "è", caveats: 1},
		{name: "an empty page", dcs: 0x0F, data: empty, text: ""},
		{name: "an empty page, filled", dcs: 0x0F, data: slices.Concat([]byte{1}, bytes.Repeat([]byte{0x2B}, 82), []byte{0}), text: ""},
		{name: "text of length 0", dcs: 0x48, data: append(pages(unhex(t, "0041"))[:83], 0), text: "A", bad: true},
		{name: "7-bit text of length 0", dcs: 0x0F, data: append(pages(septets("ok"))[:83], 0), text: "ok", bad: true},
		{name: "compressed", dcs: 0x60, data: pages([]byte("data")), text: "(none)"},
		{name: "WAP", dcs: 0xE0, data: pages([]byte("data")), text: "(none)"},
		{name: "zeros after the pages", dcs: 0x0F, data: append(pages(septets("ok")), make([]byte, 90)...), text: "ok"},

		{name: "header too long", dcs: 0x98, data: pages(unhex(t, "40 00"), unhex(t, "00 0069")), text: "i", bad: true, caveats: 1},
		{name: "half a character", dcs: 0x48, data: pages(unhex(t, "0041 04"), unhex(t, "0042")), text: "AB", bad: true},
		{name: "length over 82", dcs: 0x0F, data: append(pages(septets("ok"))[:83], 93), text: "ok", bad: true},
		{name: "count too low", dcs: 0x0F, data: append([]byte{1}, pages(septets("a"), septets("b"))[1:]...), text: "ab", bad: true},
		{name: "count of zero", dcs: 0x0F, data: append([]byte{0}, pages(septets("a"))[1:]...), text: "a", bad: true},
		{name: "cut short", dcs: 0x0F, data: pages(septets("a"), septets("bcdefghijk"))[:84+7], text: "abcdefghi", bad: true},
		{name: "bare text", dcs: 0x0F, data: []byte("ABCDEFGH"), text: "(none)", bad: true},
		{name: "nothing", dcs: 0x0F, text: "(none)", bad: true},
	} {
		got, err := Decode(c.data, c.dcs)
		if textOf(got) != c.text || got.Language != c.language || got.Split != c.split || len(got.Caveats) != c.caveats || (err != nil) != c.bad {
			t.Errorf("%s: got %q, %+v, %v", c.name, textOf(got), got, err)
		}
	}
}

func TestTextRoundTrip(t *testing.T) {
	// CR, NUL and its septet "@" are padding at the end of a page.
	gsm := rapid.StringOfN(rapid.RuneFrom([]rune(strings.NewReplacer("\r", "", "@", "").Replace(string(alphabet))+"^{}\\[~]|€\f")), 0, 600, -1)
	ucs := rapid.StringOfN(rapid.Rune().Filter(func(r rune) bool { return r != 0 && r != '\r' && r != 0xFEFF && r != 0xFFFE }), 0, 280, -1)
	for seed := range 1024 {
		dcs := seed % 256
		s := schemeOf(dcs)
		texts := map[Encoding]*rapid.Generator[string]{GSM7: gsm, UCS2: ucs}[s.encoding]
		if texts == nil || s.header {
			continue
		}
		text := texts.Example(seed)
		text = string([]rune(strings.Repeat(text, 20))[:min(280, 20*utf8.RuneCountInString(text))])
		data, err := Encode(text, dcs, "sw")
		if err != nil {
			t.Fatal(err)
		}
		if got, err := Decode(data, dcs); err != nil || textOf(got) != text || got.Split || s.prefixed != (got.Language == "sw") {
			t.Fatalf("seed %d: %q came back as %q, %+v, %v", seed, text, textOf(got), got, err)
		}
	}
}

func TestEncode(t *testing.T) {
	if data, _ := Encode("", 1, ""); !bytes.Contains(data, unhex(t, "D1 68 34 1A 8D 46 A3")) {
		t.Errorf("the filler is %x", data)
	}
	for text, dcs := range map[string]int{"я": 1, strings.Repeat("x", 15*93+1): 1, "data": 0x44, "no language": 0x10} {
		if _, err := Encode(text, dcs, ""); err == nil {
			t.Errorf("%.20q was encoded in scheme %#x", text, dcs)
		}
	}
}

func FuzzContent(f *testing.F) {
	for _, dcs := range []byte{0x01, 0x10, 0x11, 0x44, 0x48, 0x90, 0x98} {
		f.Add(pages(septets("en\rFlood \x1B"), unhex(f, "02 7000 D83C DF0A")), dcs)
	}
	f.Add(pages(unhex(f, "06 240106 250106 1B1D")), byte(0x90))
	f.Add(pages(unhex(f, "FFFE 1404")), byte(0x48))
	f.Add(anyArea.Example(1).Encode(), byte(0))
	f.Add(unhex(f, "01 10C0 1112 04D2"), byte(0))
	f.Fuzz(func(t *testing.T, data []byte, dcs byte) {
		c, err := Decode(data, int(dcs))
		if !utf8.ValidString(textOf(c)) || err == nil && (c.Pages != int(data[0]) || schemeOf(int(dcs)).opaque != (c.Text == nil)) {
			t.Errorf("got %+v, %v", c, err)
		}
		if trigger, _ := DecodeTrigger(data); 4*len(trigger.RefersTo) > len(data) {
			t.Errorf("%d octets gave %+v", len(data), trigger)
		}
		if a, err := DecodeArea(data); err == nil {
			a.Contains([2]float64{float64(dcs) - 90, 180})
			if again, err := DecodeArea(a.Encode()); err != nil || !bytes.Equal(again.Encode(), a.Encode()) {
				t.Errorf("%+v came back as %+v, %v", a, again, err)
			}
		}
	})
}
