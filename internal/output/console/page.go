package console

import (
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/rivo/uniseg"
	"golang.org/x/term"

	"github.com/lte-warnmon/lte-warnmon/event"
)

// A style is the parameters of an ANSI escape.
type style string

const (
	plain style = ""
	faint style = "2"
	bold  style = "1"
	alarm style = "1;31"
	amber style = "1;33"
)

const (
	// margin is the width of the time column with its gap.
	margin = 14
	// Lines are wrapped within these widths.
	narrowest, widest = 50, 120
)

// A page lays text out beside a column of times. All text passes through Line or Safe here.
type page struct {
	strings.Builder
	width  int // 0 does not wrap
	colour bool
	date   string // the latest shown
	spaced bool   // no blank line is needed before a block
}

// newPage wraps and colours only for a terminal, so that a file can be searched for a text.
func newPage(w io.Writer) *page {
	p := &page{spaced: true}
	if f, ok := w.(*os.File); ok {
		if width, _, err := term.GetSize(int(f.Fd())); err == nil {
			p.width = min(max(width, narrowest), widest)
			p.colour = os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
		}
	}
	return p
}

func (p *page) paint(s style, text string) string {
	if !p.colour || s == plain || text == "" {
		return text
	}
	return "\x1b[" + string(s) + "m" + text + "\x1b[0m"
}

// space sets a block off with one blank line.
func (p *page) space() {
	if !p.spaced {
		p.WriteByte('\n')
	}
	p.spaced = true
}

// entry starts a line with the time of an event.
func (p *page) entry(h *event.Header, s style, text string) {
	stamp := fmt.Sprintf("%.3f s", h.T)
	if at := h.Time.UTC(); !at.IsZero() {
		if date := at.Format(time.DateOnly); date != p.date {
			p.date = date
			p.WriteString(p.paint(faint, date+" (UTC)") + "\n")
		}
		stamp = at.Format("15:04:05.000")
	}
	p.hang(fmt.Sprintf("%*s  ", margin-2, stamp), indent, s, Line(text))
}

var indent = strings.Repeat(" ", margin)

// field adds a labelled line to an entry, unless it has nothing to say.
func (p *page) field(label, text string) {
	const labelWidth = 10
	if text != "" {
		p.hang(fmt.Sprintf("%s%-*s", indent, labelWidth, label), indent+strings.Repeat(" ", labelWidth), plain, Line(text))
	}
}

// quote adds broadcast text. A bar before each line keeps it from passing for our own.
func (p *page) quote(text string) {
	for line := range strings.SplitSeq(Safe(text), "\n") {
		p.hang(indent+"│ ", indent+"│ ", bold, line)
	}
}

// hang writes text with one prefix on its first line and another on the rest.
func (p *page) hang(first, rest string, s style, text string) {
	for _, line := range wrap(text, p.width-uniseg.StringWidth(rest)) {
		p.WriteString(strings.TrimRight(p.paint(faint, first)+p.paint(s, line), " ") + "\n")
		first = rest
	}
	p.spaced = false
}

// wrap breaks text where Unicode allows, which in some scripts is not at spaces.
func wrap(text string, width int) (lines []string) {
	if width <= 0 {
		return []string{text}
	}
	line, state := "", -1
	for text != "" {
		var word string
		word, text, _, state = uniseg.FirstLineSegmentInString(text, state)
		if line != "" && uniseg.StringWidth(line+strings.TrimRight(word, " ")) > width {
			lines, line = append(lines, strings.TrimRight(line, " ")), ""
		}
		line += word
	}
	return append(lines, line)
}
