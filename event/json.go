package event

import (
	"encoding/json"
	"fmt"
	"unicode"
	"unicode/utf8"
)

// Marshal returns e as one JSON object, with its kind under "event".
func Marshal(e Event) ([]byte, error) {
	fields, err := json.Marshal(e)
	if err != nil {
		return nil, fmt.Errorf("%s event: %w", e.Kind(), err)
	}
	return append(fmt.Appendf(nil, `{"event":%q,`, e.Kind()), escapeControls(fields[1:])...), nil
}

// escapeControls escapes DEL and the C1 controls, which JSON allows raw and terminals obey.
func escapeControls(text []byte) []byte {
	escaped := make([]byte, 0, len(text))
	for _, r := range string(text) {
		if unicode.IsControl(r) {
			escaped = fmt.Appendf(escaped, `\u%04x`, r)
		} else {
			escaped = utf8.AppendRune(escaped, r)
		}
	}
	return escaped
}

// MarshalJSON leaves out a frame and subframe that are unknown.
func (b *Block) MarshalJSON() ([]byte, error) {
	type fields Block
	if b.SFN >= 0 {
		return json.Marshal((*fields)(b))
	}
	return json.Marshal(struct {
		*fields
		SFN      *int `json:"sfn,omitempty"`
		Subframe *int `json:"subframe,omitempty"`
	}{fields: (*fields)(b)})
}

// Unmarshal reads what Marshal wrote.
func Unmarshal(data []byte) (Event, error) {
	var tag struct {
		Event string `json:"event"`
	}
	if err := json.Unmarshal(data, &tag); err != nil {
		return nil, err
	}
	for _, e := range []Event{
		new(Cell), new(CellLost), new(SIB1), new(Access), new(Paging), &Block{SFN: -1},
		new(Warning), new(WarningEnded), new(WarningOngoing), new(WarningResumed), new(Finding), new(Heard),
		new(Status), new(Radio), new(Advice), new(Summary),
	} {
		if e.Kind() == tag.Event {
			return e, json.Unmarshal(data, e)
		}
	}
	return nil, fmt.Errorf("unknown event %q", tag.Event)
}
