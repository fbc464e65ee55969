package stream

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// statusPeriod is the seconds between heartbeats, by T or the wall clock, whichever runs faster.
const statusPeriod = 3

type heartbeat struct {
	t         float64 // of the last status
	at        time.Time
	idleLevel float64
}

func (s *Stream) heartbeat(now time.Time) {
	if s.beat.at.IsZero() {
		s.beat.at = now
	}
	if !s.radio() || s.T()-s.beat.t < statusPeriod && now.Sub(s.beat.at).Seconds() < statusPeriod {
		return
	}
	s.beat.t, s.beat.at = s.T(), now
	stats := s.Stats()
	if s.rx == nil {
		stats.LevelDBFS = s.beat.idleLevel
	}
	s.Report(&event.Status{
		LevelDBFS: math.Round(10*stats.LevelDBFS) / 10, Clipped: stats.Clipped, SamplesLost: s.past.SamplesLost,
		Blocks: stats.Blocks, BlocksFailed: stats.BlocksFailed,
		Cells: slices.DeleteFunc(stats.Cells, s.operators.hides),
	})
}

// pace decides, once a second, whether the machine keeps up with a live input.
type pace struct {
	since   time.Time
	busy    time.Duration
	samples int
	lost    int64
	warned  time.Time

	behind, easy int // seconds in a row
	patience     int // easy seconds after which shed cells come back; 0 if none was ever shed
	shed         bool
}

type verdict int

const (
	carryOn verdict = iota
	shedOne
	unshedAll
)

// judge takes a second's load, which is decoding time over signal time.
func (p *pace) judge(load float64, lost bool) verdict {
	const (
		full, light                  = 0.95, 0.6
		firstPatience, finalPatience = 30, 600
	)
	p.behind, p.easy = streak(p.behind, load > full), streak(p.easy, load < light)
	switch {
	// One slow second is normal when a cell is acquired, and the radio's buffer covers it.
	case p.behind >= 2 || p.behind == 1 && lost:
		if !p.shed { // each failed return doubles the wait, so that cells do not flap
			p.patience = min(max(firstPatience, 2*p.patience), finalPatience)
		}
		p.behind, p.shed = 0, true
		return shedOne
	case p.shed && p.easy >= p.patience:
		p.shed = false
		return unshedAll
	}
	return carryOn
}

func streak(n int, goesOn bool) int {
	if goesOn {
		return n + 1
	}
	return 0
}

// keepPace accounts for a chunk that has just been decoded.
func (s *Stream) keepPace(arrived time.Time, chunk sdr.Chunk) {
	p, now := &s.pace, time.Now()
	if p.since.IsZero() {
		p.since = arrived
	}
	p.busy += now.Sub(arrived)
	p.samples += chunk.Samples
	p.lost += chunk.Lost
	if now.Sub(p.since) < time.Second || p.samples == 0 {
		return
	}
	load := p.busy.Seconds() * s.info.Rate / float64(p.samples)
	switch verdict := p.judge(load, p.lost > 0); {
	case len(s.stops) > 0: // a patrol drops its backlog at each hop
	case verdict == shedOne:
		s.rx.Shed()
	case verdict == unshedAll:
		s.rx.Unshed()
	}
	if p.lost > 0 && now.Sub(p.warned) >= time.Minute {
		p.warned = now
		s.Report(&event.Advice{Topic: "overrun", Detail: fmt.Sprintf(
			"%.0f ms of samples were lost, so a warning sent only once could be missed. Decoding takes %.0f%% of real time; a lower sample rate, a faster link or a less busy machine would help.",
			max(1, 1e3*float64(p.lost)/s.info.Rate), 100*load)})
	}
	p.since, p.busy, p.samples, p.lost = now, 0, 0, 0
}
