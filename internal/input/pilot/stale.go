package pilot

import "github.com/lte-warnmon/lte-warnmon/sdr"

// staleS after each hop of a patrol is passed over, beyond what the driver allows. One subframe of
// the old frequency can hold a PSS, an SSS and a PBCH, and so put a cell where there is none.
const staleS = 0.002

// A staleGuard passes over the first samples after a hop, and counts them as part of it.
type staleGuard struct {
	left   int       // samples
	passed sdr.Chunk // what the next chunk must own up to
}

func (g *staleGuard) begin(rate float64) { g.left = int(staleS * rate) }

func (g *staleGuard) read(src sdr.Source, dst []byte) (sdr.Chunk, error) {
	for g.left > 0 {
		chunk, err := src.Read(dst[:min(len(dst), g.left*src.Info().Format.Size())])
		g.left -= chunk.Samples
		g.passed.Lost += chunk.Lost + int64(chunk.Samples)
		g.passed.Changed = g.passed.Changed || chunk.Changed
		if err != nil || chunk.Samples == 0 {
			return sdr.Chunk{}, err
		}
	}
	chunk, err := src.Read(dst)
	if chunk.Samples > 0 {
		chunk.Lost, chunk.Changed = chunk.Lost+g.passed.Lost, chunk.Changed || g.passed.Changed
		g.passed = sdr.Chunk{}
	}
	return chunk, err
}
