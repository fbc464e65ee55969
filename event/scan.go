package event

// A ScannedCell is a cell that a scan found, with what its system information adds where that was read.
type ScannedCell struct {
	Cell
	EARFCN                 *int     `json:"earfcn,omitempty"`
	NRARFCN                *int     `json:"nrarfcn,omitempty"` // of the SSB
	Band                   int      `json:"band,omitempty"`
	BandwidthHz            float64  `json:"bandwidth_hz,omitempty"` // of an LTE cell
	PLMNs                  []string `json:"plmns,omitzero"`
	TAC                    *int     `json:"tac,omitempty"`
	CellID                 *int     `json:"cell_id,omitempty"`
	PublicReceivesWarnings *bool    `json:"public_receives_warnings,omitempty"`
	WarningSIBs            []int    `json:"warning_sibs,omitzero"`
}
