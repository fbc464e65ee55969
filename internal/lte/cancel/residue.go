// Package cancel subtracts what is known of a cell from the samples, so that the
// cells beneath it can be found and read: its reference and synchronisation
// signals, PBCH, PCFICH, and the grants and blocks of its broadcasts. It works
// on samples, so the cells need not be in step. Other traffic is left as it is.
package cancel

import "github.com/lte-warnmon/lte-warnmon/internal/lte"

// A Residue is the input less some cells. It is a lte.Samples.
type Residue struct {
	Input lte.Samples
	// Less are the cells to subtract.
	Less []*Replica
	// Crowded says that some cell shares the carrier with the one that reads this.
	Crowded bool
}

// Shared tells a tracker to expect interference.
func (r *Residue) Shared() bool { return r.Crowded }

// Rate returns the input's.
func (r *Residue) Rate() float64 { return r.Input.Rate() }

// Start returns the input's.
func (r *Residue) Start() int64 { return r.Input.Start() }

// End returns how far every one of the cells has been followed.
func (r *Residue) End() int64 {
	end := r.Input.End()
	for _, cell := range r.Less {
		end = min(end, cell.journal.end)
	}
	return max(end, r.Input.Start())
}

// Read fills dst from position at.
func (r *Residue) Read(dst []complex64, at int64) { r.read(dst, at, false) }

// ForSearch returns the residue for a search, which reads only the six central blocks.
// Where a cell's traffic fills those, only its PSS and SSS are worth subtracting.
func (r *Residue) ForSearch() lte.Samples { return searched{r} }

type searched struct{ *Residue }

func (s searched) Read(dst []complex64, at int64) { s.read(dst, at, true) }

func (r *Residue) read(dst []complex64, at int64, searching bool) {
	r.Input.Read(dst, at)
	if len(r.Less) == 0 {
		return
	}
	within := func(position int64) int64 { return min(max(position-at, 0), int64(len(dst))) }
	from, to := within(r.Start()), within(r.End())
	clear(dst[to:])
	for _, cell := range r.Less {
		cell.subtract(dst[from:to], at+from, searching)
	}
}
