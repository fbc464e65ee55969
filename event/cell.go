package event

import "encoding/json"

// Cell reports a cell whose MIB is confirmed. The frequency and offset of an NR cell are those of its SSB's centre.
type Cell struct {
	Header
	// These four are LTE's alone.
	Duplex string `json:"duplex,omitempty"` // "fdd" or "tdd"
	CP     string `json:"cp,omitempty"`     // "normal" or "extended"
	Ports  int    `json:"ports,omitempty"`
	PRB    int    `json:"prb,omitempty"`

	SFN      int     `json:"sfn"`
	SNRdB    float64 `json:"snr_db"`
	Mirrored bool    `json:"mirrored"`  // I and Q are swapped
	OffsetHz float64 `json:"offset_hz"` // measured from the input's centre
	// NeedsRate is the sample rate that would cover a cell wider than the input.
	NeedsRate float64 `json:"needs_rate,omitempty"`

	// SCSkHz is the subcarrier spacing of an NR cell's SSB, and SSBIndex the beam that is heard best.
	SCSkHz   int  `json:"scs_khz,omitempty"`
	SSBIndex *int `json:"ssb_index,omitempty"`
	// NoSIB1 says that an NR cell sends no SIB1, as in a non-standalone network, and so cannot warn.
	NoSIB1 bool `json:"no_sib1,omitempty"`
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
	ValueTag int      `json:"value_tag"` // LTE's alone
	SIBs     []int    `json:"sibs"`
	// NoTAC says that an NR cell gives no tracking area code.
	NoTAC bool `json:"no_tac,omitempty"`
}

// MarshalJSON leaves out the fields that an NR cell lacks.
func (s *SIB1) MarshalJSON() ([]byte, error) {
	type fields SIB1
	if s.RAT != NR {
		return json.Marshal((*fields)(s))
	}
	nr := struct {
		*fields
		TAC      *int `json:"tac,omitempty"`
		ValueTag *int `json:"value_tag,omitempty"`
	}{fields: (*fields)(s)}
	if !s.NoTAC {
		nr.TAC = &s.TAC
	}
	return json.Marshal(nr)
}

// Paging reports a paging flag that was not being sent before. NR has one flag
// for ETWS and CMAS, which sets both.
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
	// Slot is the number in its frame of an NR block's slot, where that is known.
	Slot *int `json:"slot,omitempty"`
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
