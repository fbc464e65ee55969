package acquire

import (
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/cellsearch"
)

// pbchStart is where in its subframe PBCH starts: with the second slot (TS 36.211 6.6.4).
const pbchStart = 0.5

// salvage is the last try at a find when no more samples will come. The only whole PBCH may lie
// just after the input's start, or after a transient. So the frames on each side of the
// candidate's first are tried afresh, each with all that comes before its PBCH blanked.
func (f *Finder) salvage(failed *candidate) (done bool) {
	if !f.deserves(failed.find) {
		return false
	}
	find, samples := failed.find, f.residue(failed.find.Sync.FreqHz)
	period := find.Sync.Period
	// Positions come from the search, since the transient may have misled the tracker.
	frame := float64(find.Sync.Start) - float64(find.Sync.Subframe)*period
	for _, frames := range [...]float64{0, 1, -1} {
		find.Sync.Start, find.Sync.Subframe = int64(frame+frames*10*period), 0
		from := find.Sync.Start + int64(pbchStart*period)
		if prefix := int64(find.Cell.Prefix() * period); from+prefix < samples.Start() {
			continue
		}
		if f.read(f.newCandidate(find, blanked{samples, find.Sync.Start, from})) {
			return true
		}
	}
	return false
}

// blanked is samples that are silent from start up to from. Each read, which is one symbol, loses its own DC.
type blanked struct {
	lte.Samples
	start, from int64
}

func (b blanked) Start() int64 { return b.start }

func (b blanked) Read(dst []complex64, at int64) { cellsearch.ReadLessDC(dst, b.Samples, at, b.from) }
