// Package rat is the contract between the stream, which owns the samples, and
// the receiver of each radio access technology (RAT).
package rat

import "github.com/lte-warnmon/lte-warnmon/event"

// MaxCells is the most cells that one Receiver follows.
const MaxCells = 16

// Options choose what a Receiver follows and reports.
type Options struct {
	PCI      *int   // follow only this cell
	RAT      string // "lte" or "nr" to receive only that technology
	Position *event.Point
	Blocks   bool // report each transport block
	Survey   bool // search the whole width at once, whatever it costs
}

// A Receiver finds and follows the cells of one technology in an Input. After
// each tick, and once more when the input has ended, the stream calls Follow on
// every receiver and then Search. Events leave through the cells' Records.
type Receiver interface {
	// Follow decodes the followed cells up to the newest sample.
	Follow()
	// Search looks for new cells and for those out of step, decodes them from the
	// oldest sample held, and drops those that are lost.
	Search()
	// Resume says that the radio has been elsewhere, and that the ring now starts
	// after that time. The cells are kept, and the time away does not count towards
	// their loss. If exact, positions count every sample since the last visit, so
	// that frame timing holds; otherwise it must be found again.
	Resume(exact bool)
	// Cells appends the followed cells to dst.
	Cells(dst []Cell) []Cell
	// Shed stops following one of its cells, and leaves it alone until Unshed.
	Shed(Cell)
	Unshed()
}

// OnlyNoise is what a Witness says when it saw nothing. What another saw takes its place.
const OnlyNoise = "Only noise was seen: no synchronisation signals, and no OFDM signal at any sample rate."

// A Witness is a Receiver that can say, in a sentence, what it saw of an input in which it found no cell.
type Witness interface{ Seen() string }

// A Cell is one that a Receiver follows.
type Cell interface {
	Record() *Record
	// SNR is the recent ratio of signal to noise in a resource element.
	SNR() float64
	// Readable reports whether the input is wide enough for the cell's broadcast.
	Readable() bool
	// Next returns the positions between which the radio must listen to receive
	// the first such broadcast that starts at or after a position. It is not ok
	// if the cell schedules none, or its timing is not known.
	Next(what Broadcast, after int64) (from, to int64, ok bool)
}

// A Broadcast is something that a patrol comes back for.
type Broadcast int

const (
	// SIB1 is one transmission of SIB1.
	SIB1 Broadcast = iota
	// WarningWindow is an SI window of a message that holds a warning SIB.
	WarningWindow
	// OtherWindow is an SI window of any other message.
	OtherWindow
)

// Weakest returns the cell that is least worth following: one that cannot be read, or else the faintest.
func Weakest[C Cell](cells []C) C {
	worth := func(c C) float64 {
		if !c.Readable() {
			return -1
		}
		return c.SNR()
	}
	weakest := cells[0]
	for _, c := range cells {
		if worth(c) <= worth(weakest) {
			weakest = c
		}
	}
	return weakest
}
