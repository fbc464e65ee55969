package sent

import (
	"hash/crc32"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/lte-warnmon/lte-warnmon/internal/units"
)

// SameText reports whether two texts differ at most in white space, which XML and networks both rearrange.
func SameText(a, b string) bool { return squeezed(a) == squeezed(b) }

func squeezed(text string) string { return norm.NFC.String(strings.Join(strings.Fields(text), "")) }

// A token is a word, a sign, or one character of a script that has no spaces, with the space after it.
var token = units.Pattern(`(?:[\p{Latin}\p{Greek}\p{Cyrillic}\p{Arabic}\p{Hebrew}\p{Hangul}\p{Devanagari}\pN\pM]+|[^\s\pZ])[\s\pZ]*`)

// A bag holds a text's words as sorted hashes, less case, accents and punctuation.
type bag []uint32

func bagOf(text string) (words bag) {
	for _, word := range token().FindAllString(norm.NFD.String(text), -1) {
		plain := strings.Map(func(r rune) rune {
			if unicode.IsLetter(r) || unicode.IsNumber(r) {
				return unicode.ToLower(r)
			}
			return -1
		}, word)
		if plain != "" {
			words = append(words, crc32.ChecksumIEEE([]byte(plain)))
		}
	}
	slices.Sort(words)
	return slices.Clip(words)
}

const (
	// alike is the share of their words that two texts must have in common. Unrelated ones have up to about 0.3.
	alike = 0.6
	// A text of at least fewestWords is also alike if mostWords of it are in the other: it was cut short, or added to.
	fewestWords, mostWords = 6, 0.9
)

// likeness returns Dice's coefficient of two texts' words, or 0 if they are not alike.
func (b bag) likeness(other bag) float64 {
	var shared float64
	for i, j := 0, 0; i < len(b) && j < len(other); {
		switch {
		case b[i] < other[j]:
			i++
		case b[i] > other[j]:
			j++
		default:
			shared, i, j = shared+1, i+1, j+1
		}
	}
	dice, shorter := 2*shared/float64(max(len(b)+len(other), 1)), float64(min(len(b), len(other)))
	if dice >= alike || shorter >= fewestWords && shared >= mostWords*shorter {
		return dice
	}
	return 0
}

// A Piece is a stretch of two texts that are compared. Both have it, unless it is marked.
type Piece struct {
	Text           string
	Dropped, Added bool
}

// Diff returns the changes that make one text of another, word by word.
func Diff(from, to string) (pieces []Piece) {
	a, b := token().FindAllString(cut(from), -1), token().FindAllString(cut(to), -1)
	squeezeAll := func(tokens []string) (keys []string) {
		for _, t := range tokens {
			keys = append(keys, squeezed(t))
		}
		return keys
	}
	keysA, keysB := squeezeAll(a), squeezeAll(b)
	// common[i][j] is the longest common subsequence of a[i:] and b[j:].
	common := make([][]uint16, len(a)+1)
	for i := len(a); i >= 0; i-- {
		common[i] = make([]uint16, len(b)+1)
		for j := len(b) - 1; j >= 0 && i < len(a); j-- {
			if common[i][j] = max(common[i+1][j], common[i][j+1]); keysA[i] == keysB[j] {
				common[i][j] = common[i+1][j+1] + 1
			}
		}
	}
	for i, j := 0, 0; i < len(a) || j < len(b); {
		var p Piece
		switch {
		case i < len(a) && j < len(b) && keysA[i] == keysB[j]:
			if p.Text = b[j]; strings.TrimSpace(p.Text) == p.Text {
				p.Text = a[i] // which may have a space, before words that were dropped
			}
			i, j = i+1, j+1
		case j == len(b) || i < len(a) && common[i+1][j] >= common[i][j+1]:
			p, i = Piece{Text: a[i], Dropped: true}, i+1
		default:
			p, j = Piece{Text: b[j], Added: true}, j+1
		}
		if n := len(pieces) - 1; n >= 0 && pieces[n].Dropped == p.Dropped && pieces[n].Added == p.Added {
			pieces[n].Text += p.Text
		} else {
			pieces = append(pieces, p)
		}
	}
	return pieces
}
