package units

import "testing"

func TestParse(t *testing.T) {
	for text, want := range map[string]float64{
		"5e6": 5e6, "5M": 5e6, "5000k": 5e6, "5 Msps": 5e6, "5MS/s": 5e6, "5000000": 5e6, " 5m ": 5e6,
		"751MHz": 751e6, "1.8425 GHz": 1842.5e6, "1.92M": 1920000, "30.72E+6": 30720000, ".5G": 5e8,
	} {
		if got, err := Parse(text); got != want || err != nil {
			t.Errorf("Parse(%q) = %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"", "0", "-5M", "M", "NaN", "inf", "1e999", "1e308G", "5 MB", "0x10", "19,2M", "5M5"} {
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
