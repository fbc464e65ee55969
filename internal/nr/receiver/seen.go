package receiver

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
)

// A witness remembers the cells that were found and not followed, to explain an input that gives none.
type witness struct {
	// unconfirmed is the latest find whose PBCH did not decode, and repeats how often in a row it was that one.
	unconfirmed identity
	repeats     int
	// others are the PCIs that gave a MIB, and were not the one asked for.
	others []int
}

func (w *witness) noteUnconfirmed(id identity) {
	if w.repeats++; !id.is(w.unconfirmed) {
		w.unconfirmed, w.repeats = id, 1
	}
}

// hasRoomFor reports whether another PCI would add to what Seen says.
func (w *witness) hasRoomFor(pci int) bool {
	return len(w.others) < rat.MaxCells && !slices.Contains(w.others, pci)
}

// Seen names a cell that was found more than once and never confirmed, or else those that were not asked for.
func (w *witness) Seen() string {
	if w.repeats >= 2 {
		return fmt.Sprintf("The synchronisation signals of 5G NR cell %d are there, %+.2f MHz from the centre, but too faint for its MIB.",
			w.unconfirmed.pci, w.unconfirmed.offsetHz/1e6)
	}
	if len(w.others) == 0 {
		return ""
	}
	var names []string
	for _, pci := range w.others {
		names = append(names, strconv.Itoa(pci))
	}
	return fmt.Sprintf("Only other 5G cells were heard: PCI %s.", strings.Join(names, ", "))
}
