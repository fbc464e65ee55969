package units

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"unicode"
)

// Pattern compiles a regular expression when it is first used, and not as the program starts.
func Pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

// plain undoes what keyboards and word processors do to a value, and gives it in lower case.
func plain(s string) string {
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		switch {
		case r >= '！' && r <= '～': // the full-width forms of ASCII
			r -= '！' - '!'
		case unicode.IsSpace(r):
			return ' '
		case unicode.Is(unicode.Cf, r): // such as a byte-order mark
			return -1
		case r == '−' || r == '–':
			return '-'
		case r == '′' || r == '’':
			return '\''
		case r == '″' || r == '”':
			return '"'
		case r == 'º':
			return '°'
		}
		return unicode.ToLower(r)
	}, s))
}

var errAmbiguous = errors.New("can be read in two ways; write it with a decimal point, or with no comma")

var (
	ungrouped  = Pattern(`^\+?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$`)
	oneComma   = Pattern(`^[1-9]\d{0,2},\d{3}$`)
	inTriplets = Pattern(`^[1-9]\d{0,2}((?:,\d{3})+|(?:\.\d{3})+|(?:[ _']\d{3})+)([.,]\d+)?$`)
)

// decimal reads a number with no minus sign. It may have a decimal comma, or marks between its thousands.
func decimal(s string) (float64, error) {
	if oneComma().MatchString(s) {
		return 0, errAmbiguous
	}
	if !ungrouped().MatchString(s) {
		m := inTriplets().FindStringSubmatch(s)
		if m == nil || m[2] != "" && m[2][0] == m[1][0] {
			return 0, strconv.ErrSyntax
		}
		s = strings.NewReplacer(",", "", ".", "", " ", "", "_", "", "'", "").Replace(strings.TrimSuffix(s, m[2])) + m[2]
	}
	return strconv.ParseFloat(strings.Replace(s, ",", ".", 1), 64)
}

// Int reads a whole number that is not negative, in decimal or as 0x111C. A leading zero does not mean octal.
func Int(s string) (int64, error) {
	digits, hex := strings.CutPrefix(plain(s), "0x")
	base := 10
	if hex {
		base = 16
	}
	n, err := strconv.ParseUint(strings.TrimPrefix(digits, "+"), base, 63)
	if err != nil {
		return 0, fmt.Errorf("%q is not a whole number such as 4375 or 0x1117", s)
	}
	return int64(n), nil
}
