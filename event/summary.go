package event

// Summary holds a run's totals. It is the last event.
type Summary struct {
	Header
	Cells        int   `json:"cells"`
	Warnings     int   `json:"warnings"`
	Findings     int   `json:"findings"`
	Blocks       int   `json:"blocks"`
	BlocksFailed int   `json:"blocks_failed"`
	SamplesLost  int64 `json:"samples_lost"`
	// Broadcasts lists the latest warnings, oldest first, and BroadcastsOmitted counts those before them.
	Broadcasts        []Broadcast `json:"broadcasts,omitzero"`
	BroadcastsOmitted int         `json:"broadcasts_omitted,omitempty"`
}

// A Broadcast is one warning over all the cells that were watched while it was on the air.
type Broadcast struct {
	SIB          int        `json:"sib"`
	MessageID    int        `json:"message_id"`
	Serial       int        `json:"serial"`
	MCC          string     `json:"mcc,omitempty"`
	CarriedBy    []Carriage `json:"carried_by"`
	NotCarriedBy []CellName `json:"not_carried_by"`
	// Unread holds the cells that gave no SIB1, so that nothing can be said of them.
	Unread []CellName `json:"unread,omitempty"`
}

// A Carriage is how one cell sent a warning.
type Carriage struct {
	CellName
	Count   int     `json:"count"` // times received whole; 0 if only in part
	PeriodS float64 `json:"period_s,omitempty"`
	Ended   bool    `json:"ended"`
}

// Kind returns "summary".
func (*Summary) Kind() string { return "summary" }
