package warning

// A Kind is one of the three SIBs that carry warnings.
type Kind int

// The kinds, and how many there are.
const (
	Primary   Kind = iota // an ETWS primary notification
	Secondary             // an ETWS secondary notification
	CMAS
	Kinds
)

// A Standard holds the names and numbers in which radio technologies differ.
type Standard struct {
	// SIBs gives each kind's number, and Flags the name of the paging indication that announces it.
	SIBs  [Kinds]int
	Flags [Kinds]string
	// SharedFlag says that paging does not tell ETWS from CMAS. Such a flag is given as both.
	SharedFlag bool
	// SIB1PeriodS is the time within which SIB1 cannot change.
	SIB1PeriodS float64
	// LongestStepS is over the longest time between two calls of Slot in an unbroken watch.
	LongestStepS float64
	// The longest that a cell can ask for stand in until its own are known.
	LongestPagingCycleS, LongestSIPeriodS, LongestSIWindowS float64
	Clauses                                                 Clauses
}

// sharesFlag reports whether one paging indication announces both kinds.
func (s *Standard) sharesFlag(a, b Kind) bool { return s.SharedFlag || (a == CMAS) == (b == CMAS) }

// Clauses says where a standard sets out what the audit checks, as in
// "TS 36.331 5.2.1.4". A rule whose clause is empty does not apply.
type Clauses struct {
	Notification [Kinds]string // a new warning is paged and sent, and keeps its segmentation
	Occasions    string        // every phone is paged
	Schedule     string        // phones read the warning SIBs that SIB1 lists
	Camping      string        // barred and reserved cells
	Fields       string        // the fields of the warning SIBs
	Order        string        // CMAS messages are not interleaved
	Reassembly   [Kinds]string
}
