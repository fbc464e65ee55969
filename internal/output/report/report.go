// Package report writes up a test from its histories: who carried which warning,
// when and where, and how that compares with what the originator sent.
package report

import (
	"bufio"
	"cmp"
	"context"
	"io"

	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
	"github.com/lte-warnmon/lte-warnmon/internal/output/report/sent"
)

// A Format is a form of the report.
type Format string

// The formats. The rows of JSON and CSV are those of the HTML's tables.
const (
	HTML Format = "html"
	JSON Format = "json"
	CSV  Format = "csv"
)

// Marks are what a report of any format holds near its start.
var Marks = []string{`content="lte-warnmon`, `{"event":"delivery"`, `{"event":"never-heard"`, "event,warning,message_id,"}

// Options say what to report on.
type Options struct {
	DBs []string
	// Filter picks warnings by Since, Until, MessageIDs and Last, and cells by Sensors and PCIs.
	// What it leaves out still serves to judge the rest.
	Filter history.Filter
	Sent   *sent.Set // may be nil
	Format Format    // HTML if empty
}

// An output takes the warnings one by one, oldest first, and then what concerns them all.
type output interface {
	// warning is told how many more are to come, at least.
	warning(w *warning, toCome int) error
	finish(*study) error
}

// Write writes a report, and returns what its reader must know of its sources. The HTML holds that too.
func Write(ctx context.Context, w io.Writer, opt Options) (caveats []string, err error) {
	sources, err := openSources(opt.DBs)
	if err != nil {
		return nil, err
	}
	defer func() { err = cmp.Or(err, sources.close()) }()
	buffered := bufio.NewWriter(w)
	var out output
	switch opt.Format {
	case JSON:
		out = lines{rowWriter: jsonLines{buffered}}
	case CSV:
		out = lines{rowWriter: newSheet(buffered)}
	default:
		out = newDocument(buffered)
	}
	s := newStudy(opt, sources, out)
	if err := s.run(ctx); err != nil {
		return nil, err
	}
	return s.caveats(), cmp.Or(out.finish(s), buffered.Flush())
}
