// Package clips saves the samples around each warning as an annotated
// SigMF recording, which replays to the same warning.
package clips

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/monitor"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

const (
	// leadS seconds of samples let a replay find the cell and read its schedule before the first segment.
	leadS = 2
	// Below weakDB a segment may be the sum of a minute's repeats, so the clip takes all that is held.
	weakDB = 0
	// tailS also gathers warnings that come together into one clip.
	tailS = 0.5
	// pagingS is the furthest that a clip reaches back for the paging flag.
	pagingS = 10
	// backlog is the number of clips that may wait for the disk.
	backlog = 8
)

// Options configure a Recorder.
type Options struct {
	Dir      string
	Limit    int64        // bytes of clips in Dir. None is ever deleted to make room.
	Memory   int64        // bytes of each input's latest samples that are held
	Position *event.Point // where the receiver stands
	Report   func(sentence string)
}

// A Recorder holds the latest samples and saves those around each warning.
// Tap and Notice touch only memory; another goroutine writes the files.
type Recorder struct {
	opt     Options
	mu      sync.Mutex
	rings   map[string]*ring
	clips   chan *clip
	skipped atomic.Int64 // warnings whose clips found the backlog full
	done    chan struct{}
	failed  error // the first write that failed
}

// A clip is the samples around some warnings of one tuning. On a patrol it has a run of them for each visit.
type clip struct {
	info     sdr.Info
	from, to float64
	warnings []*event.Warning
	spans    []span
}

type cell struct {
	rat          string
	carrier, pci int
}

func cellOf(h *event.Header) cell {
	if h.PCI == nil {
		return cell{}
	}
	return cell{h.RAT, h.Carrier, *h.PCI}
}

// Open makes the directory and starts a Recorder.
func Open(opt Options) (*Recorder, error) {
	if err := os.MkdirAll(opt.Dir, 0o700); err != nil {
		return nil, err
	}
	// A directory that cannot be written must not come to light with the first warning.
	probe, err := os.CreateTemp(opt.Dir, ".probe")
	if err != nil {
		return nil, err
	}
	if err := errors.Join(probe.Close(), os.Remove(probe.Name())); err != nil {
		return nil, err
	}
	r := &Recorder{opt: opt, rings: map[string]*ring{}, clips: make(chan *clip, backlog), done: make(chan struct{})}
	go r.saveAll()
	return r, nil
}

// Tap takes the next samples of an input.
func (r *Recorder) Tap(s monitor.Samples) {
	r.mu.Lock()
	defer r.mu.Unlock()
	held := r.ring(s.Input)
	for len(held.pending) > 0 && s.T >= held.pending[0].to {
		r.release(held, held.pending[0])
	}
	held.add(s)
}

// Notice takes each event at the moment it is emitted, while its samples are still held.
func (r *Recorder) Notice(e event.Event) {
	r.mu.Lock()
	defer r.mu.Unlock()
	held := r.ring(e.Head().Input)
	switch e := e.(type) {
	case *event.Cell:
		held.weak[cellOf(e.Head())] = e.SNRdB < weakDB
	case *event.Status:
		for _, c := range e.Cells {
			held.weak[cell{c.RAT, c.Carrier, c.PCI}] = c.SNRdB < weakDB
		}
	case *event.Warning:
		r.include(held, e)
	}
}

// include puts a warning in its tuning's pending clip, or begins one.
func (r *Recorder) include(held *ring, w *event.Warning) {
	info := held.tuningAt(w.T)
	i := slices.IndexFunc(held.pending, func(c *clip) bool { return c.info == info })
	if i < 0 {
		i, held.pending = len(held.pending), append(held.pending, &clip{info: info, from: w.T})
	}
	c := held.pending[i]
	c.warnings = append(c.warnings, w)
	c.to = max(c.to, w.T+tailS)
	slices.SortStableFunc(held.pending, func(a, b *clip) int { return cmp.Compare(a.to, b.to) })
	from := held.reach(info, beginning(w), leadS)
	if held.weak[cellOf(w.Head())] {
		from -= holdS
	}
	if from < c.from && (len(c.spans) == 0 || held.chunks[0].t < c.spans[0].t) {
		c.from, c.spans = from, nil
	}
	held.lend(c)
	if c.bytes() > r.opt.Memory {
		r.release(held, c) // a stream of warnings must not make one endless clip
	}
}

// Close saves the clips that are still open. It reports the first that could not be written.
func (r *Recorder) Close() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, held := range r.rings {
		for _, c := range held.pending {
			held.lend(c)
			r.clips <- c
		}
	}
	close(r.clips)
	<-r.done
	return r.failed
}

func (r *Recorder) ring(input string) *ring {
	if r.rings[input] == nil {
		r.rings[input] = &ring{limit: int(max(r.opt.Memory/chunkBytes, 1)), weak: map[cell]bool{}}
	}
	return r.rings[input]
}

// release hands a ring's pending clip to the writer. A recording can wait for the disk; a radio cannot.
func (r *Recorder) release(held *ring, c *clip) {
	held.pending = slices.DeleteFunc(held.pending, func(other *clip) bool { return other == c })
	held.lend(c)
	if c.info.Live && len(r.clips) == cap(r.clips) {
		r.skipped.Add(int64(len(c.warnings)))
		return
	}
	r.clips <- c
}

func (r *Recorder) saveAll() {
	defer close(r.done)
	for c := range r.clips {
		r.opt.Report(r.save(c))
		if n := r.skipped.Swap(0); n > 0 {
			r.opt.Report(fmt.Sprintf("No evidence of %d more warnings: the disk is too slow.", n))
		}
	}
}

// save writes a clip and says what became of it.
func (r *Recorder) save(c *clip) string {
	subject := fmt.Sprintf("warning %d", c.warnings[0].MessageID)
	if more := len(c.warnings) - 1; more > 0 {
		subject += fmt.Sprintf(" and %d more", more)
	}
	if len(c.spans) == 0 {
		return fmt.Sprintf("No evidence of %s: its samples were no longer held. Raise --evidence-memory.", subject)
	}
	path, err := c.write(r.opt)
	switch {
	case errors.Is(err, errLimit):
		return fmt.Sprintf("No evidence of %s: %v. Move clips away, or raise --evidence-limit.", subject, err)
	case err != nil:
		if r.failed == nil {
			r.failed = fmt.Errorf("evidence of %s: %w", subject, err)
		}
		return fmt.Sprintf("No evidence of %s: %v.", subject, err)
	case slices.ContainsFunc(c.warnings, c.misses):
		return fmt.Sprintf("Evidence of %s is in %s, but lacks the first segments: they came before a retune, or too long ago for --evidence-memory.", subject, path)
	}
	return fmt.Sprintf("Evidence of %s is in %s", subject, path)
}

func (c *clip) bytes() (n int64) {
	for _, s := range c.spans {
		n += int64(len(s.raw))
	}
	return n
}

// misses reports whether a segment of w lies before the clip.
func (c *clip) misses(w *event.Warning) bool { return firstSegment(w) < c.spans[0].t }

func firstSegment(w *event.Warning) float64 {
	return slices.Min(append([]float64{w.T}, w.SegmentT...))
}

// beginning returns when the first sign of w was on the air.
func beginning(w *event.Warning) float64 {
	if w.AfterPagingS != nil && *w.AfterPagingS <= pagingS {
		return min(firstSegment(w), w.T-*w.AfterPagingS)
	}
	return firstSegment(w)
}
