package coverage

import (
	"crypto/sha256"
	"fmt"
	"strings"

	"github.com/lte-warnmon/lte-warnmon/event"
)

type digest [16]byte

func digestOf(data []byte) digest {
	sum := sha256.Sum256(data)
	return digest(sum[:len(digest{})])
}

// squeezed drops white space, since some operators drop or replace line breaks.
func squeezed(text string) string { return strings.Join(strings.Fields(text), "") }

// textDigest covers what a phone would show.
func textDigest(w *event.Warning) digest {
	if w.Text != nil {
		return digestOf([]byte(squeezed(*w.Text)))
	}
	return digestOf(fmt.Append(nil, w.ETWS, w.Data))
}

// contentDigest covers the exact text and the area.
func contentDigest(w *event.Warning) digest {
	data := fmt.Append(nil, w.ETWS, w.Data, w.AreaData)
	if w.Text != nil {
		data = append(data, *w.Text...)
	}
	for _, a := range w.Areas {
		if data = fmt.Append(data, a.Polygon, a.Circle); a.RadiusM != nil {
			data = fmt.Append(data, *a.RadiusM)
		}
	}
	return digestOf(data)
}

func sameWording(a, b *event.Warning) bool {
	if a.Text != nil && b.Text != nil {
		return *a.Text == *b.Text
	}
	return textDigest(a) == textDigest(b)
}

// sizeOf is about the memory that a warning takes.
func sizeOf(w *event.Warning) int {
	size := 640 + len(w.Data) + len(w.AreaData) + len(w.Security) + len(w.Title) + len(w.Category) + 8*len(w.SegmentT) + 16*len(w.RefersTo)
	if w.Text != nil {
		size += len(*w.Text)
	}
	for _, a := range w.Areas {
		size += 64 + 16*len(a.Polygon)
	}
	return size
}

// A Profile holds the pairs of neighbouring characters in a text, less case and white space.
// Pairs serve for scripts that have no spaces too.
type Profile map[[2]rune]bool

// ProfileOf returns a text's Profile.
func ProfileOf(text string) Profile {
	p, before := Profile{}, rune(-1)
	for _, r := range strings.ToLower(squeezed(text)) {
		if before >= 0 {
			p[[2]rune{before, r}] = true
		}
		before = r
	}
	return p
}

// Likeness is Dice's coefficient: 1 for the same text, and about 0.3 to 0.6 for unrelated ones in one language.
func (p Profile) Likeness(other Profile) float64 {
	var shared int
	for pair := range p {
		if other[pair] {
			shared++
		}
	}
	return 2 * float64(shared) / float64(max(len(p)+len(other), 1))
}

const (
	// nearlyTheSame is the likeness of two texts that differ in a word or some accents.
	nearlyTheSame = 0.9
	// shortestCut is the fewest bytes for which one text that begins another is taken for its truncation.
	shortestCut = 40
)

// alike reports whether two operators may have made these texts from one alert.
func alike(a, b *string) bool {
	if a == nil || b == nil {
		return false
	}
	short, long := squeezed(*a), squeezed(*b)
	if len(short) > len(long) {
		short, long = long, short
	}
	return len(short) >= shortestCut && strings.HasPrefix(long, short) || ProfileOf(*a).Likeness(ProfileOf(*b)) >= nearlyTheSame
}
