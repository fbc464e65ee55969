package pilot

import (
	"testing"

	"github.com/lte-warnmon/lte-warnmon/internal/band"
	"github.com/lte-warnmon/lte-warnmon/internal/input/stream"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/scene"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// searchBand13 searches a town with one cell, whose radio hears nothing at the times when deaf says so.
func searchBand13(t *testing.T, until float64, deaf func(freq, t float64) bool) []string {
	const nowhere = 900e6
	s, now := town(3.84e6, operator(1, 750.3)), 0.0
	s.Place = func(freq float64) float64 {
		if deaf(freq, now) {
			return nowhere
		}
		return freq
	}
	return listen(t, &timed{s.Open(), &now}, Settings{Bands: []band.ID{{Number: 13}}}, new(Team), stream.Options{Until: until}).log()
}

// A timed radio keeps the time of the air.
type timed struct {
	*scene.Radio
	now *float64
}

func (r *timed) Read(dst []byte) (sdr.Chunk, error) {
	chunk, err := r.Radio.Read(dst)
	*r.now += (float64(chunk.Samples) + float64(chunk.Lost)) / r.Info().Rate
	return chunk, err
}

func TestATrialThatAFadeSpoiltIsRepeated(t *testing.T) {
	firstTrial := 0.0
	log := searchBand13(t, 2, func(freq, now float64) bool {
		if freq == 750.3e6 && firstTrial == 0 {
			firstTrial = now
		}
		return firstTrial > 0 && now < firstTrial+trialS
	})
	expectCounts(t, log, map[string]int{"searching found PCI 1": 1, "cell 1 at 750.3": 1})
}

func TestACarrierThatWasForgottenIsFoundAgain(t *testing.T) {
	skipIfShort(t)
	shorten(t, &goneAfter, 1)
	found := 0.0
	log := searchBand13(t, 7, func(freq, now float64) bool {
		if freq == 750.3e6 && found == 0 {
			found = now
		}
		return found > 0 && now > found+0.1 && now < 4
	})
	expectCounts(t, log, map[string]int{"searching found PCI 1": 2})
}
