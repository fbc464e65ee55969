// Package export writes stored events as a table, JSON Lines, CSV, GeoJSON or CAP, in constant memory.
package export

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
)

// A Record is a stored event, with whose cell it concerns and where that was heard.
type Record struct {
	history.Record
	event.Origin
}

// A writer writes records in one format. Close ends the document.
type writer interface {
	Write(Record) error
	Close() error
}

// Run writes the records that a filter picks, and reports whether there was any.
// The format is "table", "json", "csv", "geojson" or "cap".
func Run(ctx context.Context, db *history.DB, filter history.Filter, w io.Writer, format string) (found bool, err error) {
	buffered := bufio.NewWriter(w)
	out, known := newWriter(buffered, format), newOrigins(db, filter)
	defer known.stop()
	err = db.Each(filter, func(stored history.Record) (err error) {
		r := Record{Record: stored}
		if found = true; format != "json" {
			r.Origin, err = known.of(stored)
		}
		return cmp.Or(ctx.Err(), err, out.Write(r))
	})
	return found, cmp.Or(err, out.Close(), buffered.Flush())
}

func newWriter(w io.Writer, format string) writer {
	switch format {
	case "json":
		return lines{w}
	case "csv":
		return newCSV(w)
	case "geojson":
		return &geoJSON{w: w}
	case "cap":
		return &capFeed{w: w}
	}
	return newTable(w)
}

// lines writes each event exactly as it was stored.
type lines struct{ w io.Writer }

func (l lines) Write(r Record) error {
	_, err := fmt.Fprintf(l.w, "%s\n", r.JSON)
	return err
}

func (lines) Close() error { return nil }
