package event

// Heard records that a cell was being read for the SpanS seconds up to T. Only
// this can show that a cell did not carry a warning: a run that is killed
// reports no loss of its cells.
type Heard struct {
	Header
	Origin
	SpanS float64 `json:"span_s"`
	// Share is the part of the span in which the receiver was on the cell. It is under 1 on a patrol.
	Share float64 `json:"share"`
	// Unread lists the warning SIBs that the cell scheduled, and whose windows were
	// not all heard clearly. The span says nothing of the warnings in those.
	Unread []int `json:"unread,omitempty"`
}

// Kind returns "heard".
func (*Heard) Kind() string { return "heard" }
