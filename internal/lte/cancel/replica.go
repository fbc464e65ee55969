package cancel

import (
	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/ofdm"
)

// keptSubframes are rebuilt once for all the cells beneath, which take turns a tick at a time.
const keptSubframes = 8

// A Replica rebuilds the known part of a cell's signal as the input holds it, on demand.
type Replica struct {
	journal  *Journal
	input    lte.Samples
	mirrored bool
	mib      uint32

	builder *builder // made when first needed
	kept    [keptSubframes]rebuilt
}

type rebuilt struct {
	edition int  // of the entry
	whole   bool // or else only PSS and SSS
	bursts  [lte.MaxSymbols]ofdm.Burst
}

// NewReplica returns a Replica of the cell in a journal, which has sent these bits
// as its MIB. It measures the cell in input, from which stronger ones may be gone.
func NewReplica(j *Journal, input lte.Samples, mirrored bool, mib uint32) *Replica {
	return &Replica{journal: j, input: input, mirrored: mirrored, mib: mib}
}

// subtract takes the cell out of the samples from position at.
func (r *Replica) subtract(x []complex64, at int64, searching bool) {
	if r.journal.latest == nil || len(x) == 0 {
		return
	}
	end := at + int64(len(x))
	for n := r.journal.near(at) - 1; n <= r.journal.near(end)+1; n++ {
		e := r.journal.entry(n)
		if e == nil || e.timing.Position(0) > end || e.timing.Position(1) < at {
			continue
		}
		for _, b := range &r.rebuild(e, searching).bursts {
			if from, to := max(at, b.At), min(end, b.At+int64(len(b.Samples))); from < to {
				dsp.AddScaled(x[from-at:to-at], b.Samples[from-b.At:], -1)
			}
		}
	}
}

func (r *Replica) rebuild(e *entry, searching bool) *rebuilt {
	kept := &r.kept[e.number%keptSubframes]
	if kept.edition != e.edition || !kept.whole && !searching {
		if r.builder == nil {
			r.builder = newBuilder(r.journal, r.input, r.mirrored, r.mib)
		}
		kept.edition, kept.whole = e.edition, r.builder.build(&kept.bursts, e, searching)
	}
	return kept
}
