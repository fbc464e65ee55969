package event

// Status is the heartbeat of a live input.
type Status struct {
	Header
	LevelDBFS    float64      `json:"level_dbfs"`
	Clipped      float64      `json:"clipped"` // share of recent samples at full scale
	Blocks       int          `json:"blocks"`
	BlocksFailed int          `json:"blocks_failed"`
	SamplesLost  int64        `json:"samples_lost"`
	Cells        []CellSignal `json:"cells"`
	// Position is where the receiver is, if known.
	Position *Point `json:"position,omitempty"`
}

// CellSignal is one followed cell in a Status.
type CellSignal struct {
	RAT     string  `json:"rat,omitempty"`
	PCI     int     `json:"pci"`
	Carrier int     `json:"carrier,omitempty"`
	FreqHz  float64 `json:"freq_hz,omitempty"`
	SNRdB   float64 `json:"snr_db"`
}

// Radio reports a change in a live input.
type Radio struct {
	Header
	State  string  `json:"state"` // "searching", "tuned", "patrolling", "down" or "up"
	Detail string  `json:"detail,omitempty"`
	Rate   float64 `json:"rate,omitempty"`
}

// Advice is a sentence for the user about the input, such as that it clips.
type Advice struct {
	Header
	Topic  string `json:"topic"`
	Detail string `json:"detail"`
}

// Kind returns "status".
func (*Status) Kind() string { return "status" }

// Kind returns "radio".
func (*Radio) Kind() string { return "radio" }

// Kind returns "advice".
func (*Advice) Kind() string { return "advice" }
