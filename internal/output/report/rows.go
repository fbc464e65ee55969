package report

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/export"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/coverage"
)

// A row is one cell's part in one warning. docs/report.md describes the fields.
type row struct {
	Warning   int    `json:"warning"`
	MessageID int    `json:"message_id"`
	Serial    int    `json:"serial"`
	SIB       int    `json:"sib"`
	Title     string `json:"title"`
	event.CellName
	event.Origin
	Operators  []string         `json:"operators,omitempty"`
	Outcome    coverage.Outcome `json:"outcome"`
	Doubt      coverage.Doubt   `json:"doubt,omitempty"`
	Inferred   bool             `json:"inferred,omitempty"`
	HeardShare float64          `json:"heard_share"`
	OutsideM   *float64         `json:"outside_m,omitempty"`

	Time        time.Time `json:"time,omitzero"`
	T           *float64  `json:"t,omitempty"`
	StartSeen   *bool     `json:"start_seen,omitempty"`
	AfterFirstS *float64  `json:"after_first_s,omitempty"`
	Count       int       `json:"count,omitempty"`
	PeriodS     float64   `json:"period_s,omitempty"`
	Findings    []string  `json:"findings,omitempty"`

	CapID        string   `json:"cap_id,omitempty"`
	AfterSentS   *float64 `json:"after_sent_s,omitempty"`
	UncertaintyS *float64 `json:"uncertainty_s,omitempty"`
	Repeat       bool     `json:"repeat,omitempty"` // the cell had carried the alert before
	TextMatches  *bool    `json:"text_matches,omitempty"`
	AreaMatches  *bool    `json:"area_matches,omitempty"`

	Text *string `json:"text,omitempty"`

	delivery coverage.Delivery
	track    []event.Point // where the cell was heard meanwhile
}

// A neverHeard is an alert that no cell carried.
type neverHeard struct {
	CapID  string    `json:"cap_id"`
	Sender string    `json:"sender,omitempty"`
	Sent   time.Time `json:"sent"`
	// Listening says that some cell was being read within dueS of its sending.
	Listening bool `json:"listening"`
	// OutsideM is how far outside its area the nearest of those was heard, if that is known.
	OutsideM *float64 `json:"outside_m,omitempty"`
	Text     string   `json:"text,omitempty"`
}

// Telling reports whether the alert should have been heard, as far as is known.
func (n *neverHeard) Telling() bool { return n.Listening && (n.OutsideM == nil || *n.OutsideM == 0) }

// Both are written as events are, though they have no header.

func (*row) Kind() string               { return "delivery" }
func (*row) Head() *event.Header        { return nil }
func (*neverHeard) Kind() string        { return "never-heard" }
func (*neverHeard) Head() *event.Header { return nil }

// lines is the output that has nothing but rows.
type lines struct{ rowWriter }

type rowWriter interface {
	delivery(*row) error
	neverHeard(*neverHeard) error
	Close() error
}

func (l lines) warning(w *warning, _ int) error {
	for _, r := range w.rows {
		if err := l.delivery(r); err != nil {
			return err
		}
	}
	return nil
}

func (l lines) finish(s *study) error {
	missed, _ := s.unheard()
	for _, n := range missed {
		if err := l.neverHeard(n); err != nil {
			return err
		}
	}
	return l.Close()
}

type jsonLines struct{ w io.Writer }

func (j jsonLines) delivery(r *row) error          { return j.write(r) }
func (j jsonLines) neverHeard(n *neverHeard) error { return j.write(n) }
func (jsonLines) Close() error                     { return nil }

func (j jsonLines) write(e event.Event) error {
	line, err := event.Marshal(e)
	if err == nil {
		_, err = fmt.Fprintf(j.w, "%s\n", line)
	}
	return err
}

var columns = slices.Concat(
	[]string{"event", "warning", "message_id", "serial", "sib", "title", "sensor", "input", "freq_mhz", "pci"}, export.OriginColumns,
	[]string{
		"outcome", "doubt", "inferred", "heard_share", "outside_m", "time", "t", "start_seen", "after_first_s", "count", "period_s", "findings",
		"cap_id", "after_sent_s", "uncertainty_s", "repeat", "text_matches", "area_matches", "text", "sender", "sent", "listening",
	})

type sheet struct{ export.Sheet }

func newSheet(w io.Writer) sheet { return sheet{export.NewSheet(w, columns)} }

func (s sheet) delivery(r *row) error {
	return s.Row(slices.Concat(
		[]string{r.Kind(), cell(&r.Warning), cell(&r.MessageID), cell(&r.Serial), cell(&r.SIB), r.Title, r.Sensor, r.Input, unlessZero(r.FreqHz / 1e6), cell(r.PCI)},
		export.OriginCells(r.RAT, r.Origin),
		[]string{
			string(r.Outcome), string(r.Doubt), unlessZero(r.Inferred), cell(&r.HeardShare), cell(r.OutsideM), unlessZero(r.Time), cell(r.T),
			cell(r.StartSeen), cell(r.AfterFirstS), unlessZero(r.Count), unlessZero(r.PeriodS), strings.Join(r.Findings, " "),
			r.CapID, cell(r.AfterSentS), cell(r.UncertaintyS), unlessZero(r.Repeat), cell(r.TextMatches), cell(r.AreaMatches), cell(r.Text), "", "", "",
		}))
}

func (s sheet) neverHeard(n *neverHeard) error {
	cells := make([]string, len(columns))
	for name, value := range map[string]string{
		"event": n.Kind(), "cap_id": n.CapID, "sender": n.Sender, "sent": cell(&n.Sent), "listening": cell(&n.Listening), "outside_m": cell(n.OutsideM), "text": n.Text,
	} {
		cells[slices.Index(columns, name)] = value
	}
	return s.Row(cells)
}

// cell writes a value for a spreadsheet, or nothing if there is none.
func cell[T comparable](value *T) string {
	if value == nil {
		return ""
	}
	switch v := any(*value).(type) {
	case float64:
		return strconv.FormatFloat(v, 'f', -1, 64)
	case time.Time:
		return v.Format("2006-01-02T15:04:05.000Z07:00")
	}
	return fmt.Sprint(*value)
}

func unlessZero[T comparable](value T) string {
	if value == *new(T) {
		return ""
	}
	return cell(&value)
}
