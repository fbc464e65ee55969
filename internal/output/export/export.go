// Package export writes stored events as a table, JSON Lines, CSV, GeoJSON or CAP.
package export

import (
	"fmt"
	"io"

	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
)

// A Writer writes records in one format. Close ends the document.
type Writer interface {
	Write(history.Record) error
	Close() error
}

// New returns a Writer of the named format, or nil if there is none.
func New(w io.Writer, format string) Writer {
	switch format {
	case "table":
		return newTable(w)
	case "json":
		return lines{w}
	case "csv":
		return newCSV(w)
	case "geojson":
		return &geoJSON{w: w}
	case "cap":
		return &capFeed{w: w}
	}
	return nil
}

// lines writes each event exactly as it was stored.
type lines struct{ w io.Writer }

func (l lines) Write(r history.Record) error {
	_, err := fmt.Fprintf(l.w, "%s\n", r.JSON)
	return err
}

func (lines) Close() error { return nil }
