package console

import (
	"fmt"
	"strings"
	"unicode"
)

var lineBreaks = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\f", "\n", "\u2028", "\n", "\u2029", "\n", "\t", " ")

// Safe makes broadcast text fit for a terminal. Every kind of line break becomes
// "\n". Other control characters, and those that override the direction of
// writing, are spelled out, as in \x1b.
func Safe(text string) string {
	var b strings.Builder
	for _, r := range lineBreaks.Replace(text) {
		switch {
		case r != '\n' && unicode.IsControl(r):
			fmt.Fprintf(&b, `\x%02x`, r)
		case r >= 0x202A && r <= 0x202E || r >= 0x2066 && r <= 0x2069:
			fmt.Fprintf(&b, `\u%04x`, r)
		default:
			b.WriteRune(r)
		}
	}
	return b.String()
}

// Line is Safe with spaces for line breaks.
func Line(text string) string { return strings.ReplaceAll(Safe(text), "\n", " ") }
