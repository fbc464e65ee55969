package console

import (
	"cmp"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/country"
)

// Title names a warning as the country of its cell does. The first release stored no title.
func Title(w *event.Warning) string {
	return cmp.Or(Line(w.Title), country.Title(w.SIB, w.MessageID, w.MCC))
}

// Phones returns a sentence for each way in which phones may not show a warning as it stands.
func Phones(w *event.Warning) (notes []string) {
	switch w.Display {
	case country.OptIn:
		notes = append(notes, "Android phones there show this class only once it is switched on.")
	case country.Ignored:
		notes = append(notes, "Android phones there do not listen for this class.")
	}
	if w.SplitCharacter {
		notes = append(notes, "A character lies across two pages, which many phones show wrongly.")
	}
	return append(notes, w.Caveats...)
}
