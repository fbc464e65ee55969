package iqfile

import (
	"cmp"
	"path/filepath"
	"strings"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/units"
)

var (
	gqrxName = units.Pattern(`gqrx_(\d{8}_\d{6})_(\d+)_(\d+)_fc`)
	// Only SDR# means its Z: hackrf_transfer writes the same pattern in local time.
	sdrSharpName = units.Pattern(`sdrsharp_(\d{8}_\d{6})z`)
	// Universal Radio Hacker writes _ for the decimal point.
	urhName = units.Pattern(`-(\d+(?:_\d+)?[kmg]?hz)-(\d+(?:_\d+)?[kmg]?sps)`)
	nameTag = units.Pattern(`\d+(?:[.,]\d+)?[a-z]*|[a-z][a-z\d]*`)
	// As in rtl_433, a bare M is a frequency and a bare k a rate.
	freqTag = units.Pattern(`^[\d.,]+(?:[kmg]?hz|m)$`)
	rateTag = units.Pattern(`^[\d.,]+(?:[kmg]?sps|k)$`)
	typeTag = units.Pattern(`^(?:c[siuf]|[suf]c)\d+$`)
)

// A number in a name is a centre frequency only above every channel bandwidth
// and sample rate, which people write in the same way.
const minNamedFreq = 100e6

// parseName returns what a recording's name says of it.
func parseName(path string) Meta {
	name := strings.ToLower(filepath.Base(trimCompression(path)))
	var m Meta
	m.Encoding, _ = ParseEncoding(strings.TrimPrefix(filepath.Ext(name), "."))
	if g := gqrxName().FindStringSubmatch(name); g != nil {
		return m.or(Meta{CF32, number(g[3]), number(g[2]), stamp(g[1])})
	}
	if g := urhName().FindStringSubmatch(name); g != nil {
		return m.or(Meta{Freq: number(g[1]), Rate: number(g[2])})
	}
	if g := sdrSharpName().FindStringSubmatch(name); g != nil {
		m.Start = stamp(g[1])
	}
	for _, tag := range nameTag().FindAllString(name, -1) {
		switch {
		case freqTag().MatchString(tag) && number(tag) >= minNamedFreq:
			m.Freq = cmp.Or(m.Freq, number(tag))
		case rateTag().MatchString(tag):
			m.Rate = cmp.Or(m.Rate, number(tag))
		case typeTag().MatchString(tag):
			e, _ := ParseEncoding(tag)
			m.Encoding = cmp.Or(m.Encoding, e)
		}
	}
	return m
}

// freqIsRounded reports whether the name is Universal Radio Hacker's with a frequency in GHz, which keeps three decimals.
func freqIsRounded(path string) bool {
	g := urhName().FindStringSubmatch(strings.ToLower(filepath.Base(path)))
	return g != nil && strings.HasSuffix(g[1], "ghz")
}

var decimalPoints = strings.NewReplacer("_", ".", ",", ".")

// number returns a tag's value, or 0.
func number(tag string) float64 {
	v, _ := units.Parse(decimalPoints.Replace(tag))
	return v
}

// stamp returns a name's UTC time, or zero.
func stamp(s string) time.Time {
	t, _ := time.Parse("20060102_150405", s)
	return t
}
