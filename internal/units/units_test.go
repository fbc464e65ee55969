package units

import (
	"math"
	"strings"
	"testing"
	"time"
)

func TestParse(t *testing.T) {
	for text, want := range map[string]float64{
		"5e6": 5e6, "5M": 5e6, "5000k": 5e6, "5 Msps": 5e6, "5MS/s": 5e6, "5000000": 5e6, " 5m ": 5e6,
		"751MHz": 751e6, "1.8425 GHz": 1842.5e6, "1.92M": 1920000, "30.72E+6": 30720000, ".5G": 5e8,
		"806,5M": 806.5e6, "19,2 Msps": 19.2e6, "0,806G": 806e6, "1842,500M": 1842.5e6, "1.920M": 1.92e6, "８０６Ｍ": 806e6, "806\u00a0MHz": 806e6,
		"19,200,000": 19.2e6, "19.200.000": 19.2e6, "19 200 000 Hz": 19.2e6, "1,842.5M": 1842.5e6, "1.842,5M": 1842.5e6,
	} {
		if got, err := Parse(text); got != want || err != nil {
			t.Errorf("Parse(%q) = %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"", "0", "-5M", "M", "NaN", "inf", "1e999", "1e308G", "5 MB", "0x10", "5M5", "5MM", "1,842M", "806,816,5", "1,2,3", "80 6M"} {
		if got, err := Parse(text); err == nil {
			t.Errorf("Parse(%q) = %v, want an error", text, got)
		}
	}
}

func TestWriting(t *testing.T) {
	for _, c := range [][2]string{
		{Hz(1842.5e6), "1842.5 MHz"}, {Hz(751), "751 Hz"}, {Hz(751e9), "751 GHz"},
		{Rate(250e3), "250 ksps"}, {Rate(30.72e6), "30.72 Msps"}, {Flag(19.2e6), "19.2M"},
		{DB(-0.4), "0 dB"}, {DB(-0.6), "-1 dB"}, {DB(11.7), "12 dB"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestAnAmbiguousCommaIsNamed(t *testing.T) {
	_, rate := Parse("1,920k")
	_, span := Span("1,500s")
	for _, err := range []error{rate, span} {
		if err == nil || !strings.Contains(err.Error(), "two ways") {
			t.Errorf("got %v", err)
		}
	}
}

func TestInt(t *testing.T) {
	for text, want := range map[string]int64{"0x111C": 4380, "0X111c": 4380, " 04380 ": 4380, "0": 0, "-1": -1, "111C": -1, "": -1, "0x": -1, "1.0": -1} {
		if got, err := Int(text); (err != nil) != (want < 0) || err == nil && got != want {
			t.Errorf("Int(%q) = %v, %v", text, got, err)
		}
	}
}

func TestSeconds(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"90": 90 * time.Second, "0,25": 250 * time.Millisecond, "1d": 24 * time.Hour, "1d12h": 36 * time.Hour, "1,5 h": 90 * time.Minute,
		"2 Hours 5 min": 125 * time.Minute, "1:30:00": 90 * time.Minute, "1h0m0.5s": time.Hour + 500*time.Millisecond, "300µs": 300 * time.Microsecond,
	} {
		if got, err := Seconds(text); got != want || err != nil {
			t.Errorf("Seconds(%q) = %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "-5s", "1:30", "2 months", "1h30", "s", "1.2.3s", "999999999d", "inf"} {
		if got, err := Seconds(text); err == nil {
			t.Errorf("Seconds(%q) = %v, want an error", text, got)
		}
	}
}

func TestMoment(t *testing.T) {
	now := time.Date(2026, 12, 21, 8, 0, 0, 0, time.FixedZone("Tokyo", 9*3600))
	for want, texts := range map[string][]string{
		"2026-12-21T00:00:00Z":   {"2026-12-21", "21.12.2026", "21. 12. 2026", "2026/12/21", "2026-12-21T01:00+01"},
		"2026-03-01T11:30:00Z":   {"1.3.2026 11:30", "01.03.2026, 11:30:00 UTC", "2026-03-01T12:30:00+01:00", "2026-03-01 06:00:00 -0530", "2026-03-01T11:30Z"},
		"2026-03-01T11:30:00.5Z": {"2026-03-01T11:30:00.500Z"},
		"2026-12-20T15:00:00Z":   {"today", " Today", "8h"},
		"2026-12-19T15:00:00Z":   {"yesterday", "1d8h ago"},
		"2026-12-20T21:00:00Z":   {"2h", "-2h", "2h ago", "2 hours ago"},
	} {
		for _, text := range texts {
			if got, err := Moment(text, now); got.UTC().Format(time.RFC3339Nano) != want || err != nil {
				t.Errorf("Moment(%q) = %v, %v; want %s", text, got, err, want)
			}
		}
	}
	for _, text := range []string{"", "2026", "01/02/2026", "31.02.2026", "21.12.26", "2026-12-21 25:00", "ago", "2026-12-21 12:00 CET"} {
		if got, err := Moment(text, now); err == nil {
			t.Errorf("Moment(%q) = %v, want an error", text, got)
		}
	}
}

func TestPosition(t *testing.T) {
	for _, text := range []string{
		"38.8,-77.1", "38.8 -77.1", " 38.8, −77.1", "38,8 -77,1", "38,8; -77,1", "38,8,-77,1", "(38.8, -77.1)", "geo:38.8,-77.1", "38.8° -77.1°",
		"38.8°N 77.1°W", "38.8° N, 77.1° W", "38.8N77.1W", "N38.8 W77.1", "77.1°W 38.8°N", "38,8°N 77,1°W", "38°48′N 77°6′0″W",
	} {
		if got, err := Position(text); math.Abs(got[0]-38.8)+math.Abs(got[1]+77.1) > 1e-9 || err != nil {
			t.Errorf("Position(%q) = %v, %v", text, got, err)
		}
	}
	for text, want := range map[string][2]float64{"38,8": {38, 8}, "51.5,-5e-05": {51.5, -0.00005}, "0°30'S 0°15'36\"E": {-0.5, 0.26}} {
		if got, err := Position(text); got != want || err != nil {
			t.Errorf("Position(%q) = %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "38.8", "1,2,3", "38,8,77,1", "91,0", "0 181", "NaN,0", "38.8N 77.1N", "38.8E 77.1W", "-38.8S 77.1W", "38.8N 77.1", "38°61'N 77°W"} {
		if got, err := Position(text); err == nil {
			t.Errorf("Position(%q) = %v, want an error", text, got)
		}
	}
}
