package pilot

import (
	"slices"
	"testing"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/input/stream"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// The second channel is empty, so any loud millisecond there is the first one's.
func TestStaleSamplesReachNoReceiver(t *testing.T) {
	const empty = 770e6
	cell := operator(1, 760)
	cell.Filler = true
	s := town(1.92e6, cell)
	s.Stale = 1500 * time.Microsecond
	var levels []float64
	tap := func(info sdr.Info, _ float64, _ time.Time, raw []byte) {
		if ms := int(info.Rate/1000) * info.Format.Size(); info.Freq == empty && len(raw) >= ms {
			var m meter
			m.add(raw[:ms], info)
			levels = append(levels, m.level().dBFS)
		}
	}
	settings := Settings{Channels: append(channelsOf(s), Channel{Freq: empty}), Gain: &s.Limits.Gain}
	heard := listen(t, s.Open(), settings, new(Team), stream.Options{Until: 2, Tap: tap})
	expectCounts(t, heard.log(), map[string]int{"cell ": 1, "cell-lost": 0})
	if least, most := slices.Min(levels), slices.Max(levels); most > least+3 {
		t.Errorf("the empty channel's level ran from %.1f to %.1f dBFS", least, most)
	}
}
