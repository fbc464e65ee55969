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
	// Operators lists the networks whose cells were read.
	Operators []Operator `json:"operators,omitempty"`
}

// A Broadcast is one warning over all the cells that were watched while it was on the air.
type Broadcast struct {
	SIB          int        `json:"sib"`
	MessageID    int        `json:"message_id"`
	Serial       int        `json:"serial"`
	MCC          string     `json:"mcc,omitempty"`
	CarriedBy    []Carriage `json:"carried_by"`
	NotCarriedBy []CellName `json:"not_carried_by"`
	// Unread holds the cells that were followed meanwhile, but not read well or long enough to say.
	Unread []CellName `json:"unread,omitempty"`
	// Operators says what each network did about it.
	Operators []Operator `json:"operators,omitempty"`
}

// An Operator is one network's part in a run or in a Broadcast.
type Operator struct {
	PLMN string `json:"plmn"`
	Name string `json:"name,omitempty"`
	// Outcome, in a Broadcast, is the first of "carried", "partial", "not-carried"
	// and "not-listening" that holds for any of its cells.
	Outcome string `json:"outcome,omitempty"`
	// HeardShare is the part of the time for which the receiver was on its best heard
	// cell: while a Broadcast was on the air, or else since the cell was first read.
	// It is 0 in a log, which does not show it.
	HeardShare float64 `json:"heard_share"`
}

// A Carriage is how one cell sent a warning.
type Carriage struct {
	CellName
	// Outcome is "carried", or "partial" if it was never received whole.
	Outcome string `json:"outcome,omitempty"`
	// Serial is set if this cell's differs from the Broadcast's. Each operator picks its own.
	Serial  *int    `json:"serial,omitempty"`
	Count   int     `json:"count"` // times received whole; 0 if only in part
	PeriodS float64 `json:"period_s,omitempty"`
	Ended   bool    `json:"ended"`
}

// Kind returns "summary".
func (*Summary) Kind() string { return "summary" }
