package console

import (
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// progressQuiet is how long the bar stays away at the start and after other output,
// so that short jobs show none and lines are not drawn over.
const progressQuiet = 700 * time.Millisecond

// A Progress draws a bar on a terminal. The zero value draws nothing.
type Progress struct {
	mu    sync.Mutex
	bar   *progressbar.ProgressBar // nil once stopped
	timer *time.Timer
	drawn bool
}

// StartProgress polls share, from another goroutine, for how much is done: 0 to 1, or less if that is unknown.
func StartProgress(w io.Writer, what string, share func() float64) *Progress {
	const steps, period = 1000, 200 * time.Millisecond
	p := &Progress{}
	if file, ok := w.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) || share() < 0 {
		return p
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.bar = progressbar.NewOptions(steps, progressbar.OptionSetWriter(w), progressbar.OptionSetDescription(what), progressbar.OptionSetWidth(30))
	p.timer = time.AfterFunc(progressQuiet, func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		if p.bar != nil {
			_ = p.bar.Set(min(int(share()*steps), steps-1))
			_ = p.bar.RenderBlank() // Set draws only what has changed
			p.drawn = true
			p.timer.Reset(period)
		}
	})
	return p
}

// MakeWay takes the bar off the screen for other output.
func (p *Progress) MakeWay() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.bar != nil {
		p.clear()
		p.timer.Reset(progressQuiet)
	}
}

// Stop takes the bar away for good.
func (p *Progress) Stop() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.clear()
	p.bar = nil
}

func (p *Progress) clear() {
	if p.drawn {
		_ = p.bar.Clear()
		p.drawn = false
	}
}
