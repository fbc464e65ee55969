// Package cbs reads and writes the content of a cell broadcast message: its
// identifier, pages of text, warning area and geo-fencing trigger
// (TS 23.041, TS 23.038, ATIS-0700041).
package cbs

// An Encoding says what the octets of a page hold.
type Encoding string

// The encodings.
const (
	GSM7       Encoding = "gsm7"
	UCS2       Encoding = "ucs2"
	EightBit   Encoding = "8-bit"
	Compressed Encoding = "compressed"
)

// DefaultDCS is the 7-bit alphabet with no language named.
const DefaultDCS = 0x0F

// A scheme is what a data coding scheme says (TS 23.038 5).
type scheme struct {
	encoding Encoding
	language string
	prefixed bool // pages open with their language
	header   bool // pages open with a user data header
	opaque   bool // pages hold no text that can be read
}

var (
	group0Languages = [16]string{"de", "en", "it", "fr", "es", "nl", "sv", "da", "pt", "fi", "no", "el", "tr", "hu", "pl"}
	group2Languages = [16]string{"cs", "he", "ar", "ru", "is"}
	// alphabets is indexed by bits 3 and 2. The last value is reserved.
	alphabets = [4]Encoding{GSM7, EightBit, UCS2, GSM7}
)

// schemeOf reads any reserved value as DefaultDCS, as the standard asks.
func schemeOf(dcs int) scheme {
	group, low := dcs>>4, dcs&0xF
	switch {
	case group == 0:
		return scheme{encoding: GSM7, language: group0Languages[low]}
	case dcs == 0x10:
		return scheme{encoding: GSM7, prefixed: true}
	case dcs == 0x11:
		return scheme{encoding: UCS2, prefixed: true}
	case dcs >= 0x21 && dcs <= 0x23: // the 7-bit alphabet cannot write these languages
		return scheme{encoding: UCS2, language: group2Languages[low]}
	case group == 2:
		return scheme{encoding: GSM7, language: group2Languages[low]}
	case group == 4 || group == 5:
		return scheme{encoding: alphabets[low>>2]}
	case group == 6 || group == 7:
		return scheme{encoding: Compressed, opaque: true}
	case group == 9:
		return scheme{encoding: alphabets[low>>2], header: true}
	case group == 0xD || group == 0xE: // I1 and WAP
		return scheme{encoding: EightBit, opaque: true}
	case group == 0xF && low&4 != 0:
		return scheme{encoding: EightBit}
	}
	return scheme{encoding: GSM7}
}
