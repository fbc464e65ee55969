package lte

// A DCI is a grant as the control region carried it.
type DCI struct {
	Payload     uint64
	Bits        int // of the payload
	FirstCCE    int
	PHICHFactor int // m_i
}

// A Transmission is a broadcast that a cell surely sent.
type Transmission struct {
	Grant Grant // whose RV is the one used, if that is known
	DCI   DCI
	Block []byte // nil if it did not decode
}

// A Witness is a phy.Subframe that wants to know what was decoded of it, so
// that the cell can be subtracted from its neighbours.
type Witness interface {
	// Downlink gives the symbols that the cell sent, and the CFI or else 0.
	Downlink(symbols, cfi int)
	// Sent gives a broadcast. Its block lasts only for the call.
	Sent(Transmission)
}
