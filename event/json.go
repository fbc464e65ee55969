package event

import (
	"encoding/json"
	"fmt"
)

// Marshal returns e as one JSON object, with its kind under "event".
func Marshal(e Event) ([]byte, error) {
	fields, err := json.Marshal(e)
	if err != nil {
		return nil, fmt.Errorf("%s event: %w", e.Kind(), err)
	}
	return append(fmt.Appendf(nil, `{"event":%q,`, e.Kind()), fields[1:]...), nil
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
		new(Cell), new(CellLost), new(SIB1), new(Access), new(Paging), new(Block),
		new(Warning), new(WarningEnded), new(WarningOngoing), new(Finding),
		new(Status), new(Radio), new(Advice), new(Summary),
	} {
		if e.Kind() == tag.Event {
			return e, json.Unmarshal(data, e)
		}
	}
	return nil, fmt.Errorf("unknown event %q", tag.Event)
}
