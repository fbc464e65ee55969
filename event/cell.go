package event

// Cell reports a cell whose MIB is confirmed.
type Cell struct {
	Header
	Duplex   string  `json:"duplex"` // "fdd" or "tdd"
	CP       string  `json:"cp"`     // "normal" or "extended"
	Ports    int     `json:"ports"`
	PRB      int     `json:"prb"`
	SFN      int     `json:"sfn"`
	SNRdB    float64 `json:"snr_db"`
	Mirrored bool    `json:"mirrored"`  // I and Q are swapped
	OffsetHz float64 `json:"offset_hz"` // measured from the input's centre
	// NeedsRate is the sample rate that would cover a cell wider than the input.
	NeedsRate float64 `json:"needs_rate,omitempty"`
}

// CellLost reports that a cell is no longer followed.
type CellLost struct {
	Header
	Reason string `json:"reason"` // "signal", "shed", "retuned" or, in a modem's log, "reselected"
}

// SIB1 reports a cell's identity and schedule, first and on each change.
type SIB1 struct {
	Header
	PLMNs    []string `json:"plmns"`
	TAC      int      `json:"tac"`
	CellID   int      `json:"cell_id"`
	Band     int      `json:"band"`
	Barred   bool     `json:"barred"`
	ValueTag int      `json:"value_tag"`
	SIBs     []int    `json:"sibs"`
}

// Paging reports a paging flag that was not being sent before.
type Paging struct {
	Header
	ETWS     bool `json:"etws"`
	CMAS     bool `json:"cmas"`
	SIChange bool `json:"si_change"`
	Records  int  `json:"records"` // how many subscribers the message also named
}

// Block reports one decoded transport block.
type Block struct {
	Header
	Channel  string `json:"channel"` // "sib1", "si" or "paging"
	SFN      int    `json:"sfn"`     // -1 where unknown
	Subframe int    `json:"subframe"`
	// Hex is the whole block. A paging block names subscribers, so it has none.
	Hex string `json:"hex,omitempty"`
	// ETWS, CMAS and SIChange are a paging block's flags.
	ETWS     bool `json:"etws,omitempty"`
	CMAS     bool `json:"cmas,omitempty"`
	SIChange bool `json:"si_change,omitempty"`
}

// Kind returns "cell".
func (*Cell) Kind() string { return "cell" }

// Kind returns "cell-lost".
func (*CellLost) Kind() string { return "cell-lost" }

// Kind returns "sib1".
func (*SIB1) Kind() string { return "sib1" }

// Kind returns "paging".
func (*Paging) Kind() string { return "paging" }

// Kind returns "block".
func (*Block) Kind() string { return "block" }
