package event

// Heard records that a cell was being read for SpanS seconds, up to AgoS before T. Only
// this can show that a cell did not carry a warning: a run that is killed
// reports no loss of its cells.
type Heard struct {
	Header
	Origin
	SpanS float64 `json:"span_s"`
	// AgoS is 0 unless the reading was cut off, which shows only later.
	AgoS float64 `json:"ago_s,omitempty"`
	// LongestGapS is the longest time between two SIB1s of the span, which begins
	// and ends with one. A warning that lasted no longer may have been missed.
	LongestGapS float64 `json:"longest_gap_s"`
	// Share is the part of the span in which the receiver was on the cell. It is
	// under 1 on a patrol, and 0 in a log, which does not show it.
	Share float64 `json:"share"`
	// Unread lists the warning SIBs that the cell scheduled, and whose windows were
	// not all heard clearly. The span says nothing of the warnings in those.
	Unread []int `json:"unread,omitempty"`
}

// Kind returns "heard".
func (*Heard) Kind() string { return "heard" }
