package units

import (
	"errors"
	"math"
	"strconv"
	"strings"
)

const (
	// angle has four groups: the sign, degrees, minutes and seconds.
	angle = `([+-]?)(\d+\.?\d*|\.\d+)(?: *°(?: *([\d.]+) *'(?: *([\d.]+) *(?:"|''))?)?)?`
	apart = `(?: *[,;/] *| +)`
)

var (
	// Each of these has five groups for each coordinate: the angle's, and the hemisphere.
	signed      = Pattern(`^()` + angle + apart + `()` + angle + `$`)
	letterFirst = Pattern(`^([nsew]) *` + angle + apart + `?([nsew]) *` + angle + `$`)
	letterLast  = Pattern(`^(.+?) *([nsew])` + apart + `?(.+?) *([nsew])$`)
	// A script prints a longitude near Greenwich as 5e-05.
	scientific   = Pattern(`^([+-]?[\d.]+(?:e[+-]?\d+)?) *, *([+-]?[\d.]+(?:e[+-]?\d+)?)$`)
	decimalComma = Pattern(`\d(,\d+)+`)
)

// Position reads a latitude and a longitude in degrees: "38.8,-77.1", "38.8 -77.1",
// "38,8 -77,1", "38.8°N 77.1°W", "N38.8 W77.1" or `38°48'0"N 77°6'0"W`.
func Position(s string) ([2]float64, error) {
	text := strings.TrimSpace(strings.Trim(strings.TrimPrefix(plain(s), "geo:"), "()[]"))
	if m := scientific().FindStringSubmatch(text); m != nil {
		text = fixed(m[1]) + "," + fixed(m[2])
	}
	m := coordinates(text)
	if m == nil && !strings.Contains(text, ".") {
		m = coordinates(decimalComma().ReplaceAllStringFunc(text, func(digits string) string { return strings.ReplaceAll(digits, ",", ".") }))
	}
	if m == nil {
		return [2]float64{}, errPosition
	}
	first, second := m[1:6], m[6:11]
	if first[0] == "e" || first[0] == "w" {
		first, second = second, first
	}
	lat, okLat := degrees(first, "n", "s")
	lon, okLon := degrees(second, "e", "w")
	if !okLat || !okLon {
		return [2]float64{}, errPosition
	}
	if math.Abs(lat) > 90 || math.Abs(lon) > 180 {
		return [2]float64{}, errors.New("the latitude comes first, from -90 to 90, then the longitude, from -180 to 180")
	}
	return [2]float64{lat, lon}, nil
}

var errPosition = errors.New("want a latitude and a longitude in degrees, such as 38.9,-77.04 or 38.9°N 77.04°W")

// fixed writes a number without its exponent.
func fixed(number string) string {
	v, err := strconv.ParseFloat(number, 64)
	if err != nil {
		return number
	}
	return strconv.FormatFloat(v, 'f', -1, 64)
}

func coordinates(text string) []string {
	if m := signed().FindStringSubmatch(text); m != nil {
		return m
	}
	if m := letterFirst().FindStringSubmatch(text); m != nil {
		return m
	}
	return letterFirst().FindStringSubmatch(letterLast().ReplaceAllString(text, "$2$1 $4$3"))
}

// degrees adds up one coordinate's groups.
func degrees(groups []string, positive, negative string) (sum float64, ok bool) {
	hemisphere, sign := groups[0], groups[1]
	if hemisphere != "" && (sign != "" || hemisphere != positive && hemisphere != negative) {
		return 0, false
	}
	for i, digits := range groups[2:] {
		if digits == "" {
			break
		}
		v, err := strconv.ParseFloat(digits, 64)
		if err != nil || i > 0 && v >= 60 {
			return 0, false
		}
		sum += v / math.Pow(60, float64(i))
	}
	if sign == "-" || hemisphere == negative {
		sum = -sum
	}
	return sum, true
}
