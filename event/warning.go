package event

// Warning reports a public warning, once for each cell and content.
type Warning struct {
	Header
	Origin
	SIB         int    `json:"sib"`
	MessageID   int    `json:"message_id"`
	Serial      int    `json:"serial"`
	Segments    int    `json:"segments,omitempty"`
	Scope       string `json:"scope"`
	MessageCode int    `json:"message_code"`
	Update      int    `json:"update"`
	Category    string `json:"category"`
	// Title is its name in the cell's country, in English.
	Title string `json:"title,omitempty"`
	// Display says what an Android phone of that country does with it by default: "shown",
	// "opt-in" (only once its user or a test mode asks for the class) or "ignored".
	Display string `json:"display,omitempty"`
	EUAlert string `json:"eu_alert,omitempty"`
	KPAS    string `json:"kpas,omitempty"`
	// AdditionalLanguage says that the identifier is the twin of another, for a second language.
	AdditionalLanguage bool `json:"additional_language,omitempty"`
	// MCC is the cell's country code, once its SIB1 is known.
	MCC       string `json:"mcc,omitempty"`
	Severity  string `json:"severity,omitempty"`
	Urgency   string `json:"urgency,omitempty"`
	Certainty string `json:"certainty,omitempty"`
	ETWS      *ETWS  `json:"etws,omitempty"`
	// Text is untrusted: it holds whatever was broadcast, control characters included.
	Text     *string `json:"text,omitempty"`
	Language string  `json:"language,omitempty"`
	DCS      *int    `json:"dcs,omitempty"`
	Encoding string  `json:"encoding,omitempty"` // "gsm7", "ucs2", "8-bit" or "compressed"
	Pages    int     `json:"pages,omitempty"`
	// SplitCharacter says that a character lies across two pages, which many phones show wrongly.
	SplitCharacter bool `json:"split_character,omitempty"`
	// Caveats holds a sentence for each other way in which phones may show the text differently.
	Caveats      []string    `json:"caveats,omitempty"`
	Data         string      `json:"data,omitempty"`
	AreaData     string      `json:"area_data,omitempty"`
	Security     string      `json:"security,omitempty"` // a primary notification's, in hex
	Areas        []Area      `json:"areas,omitempty"`
	MaxWaitS     *int        `json:"max_wait_s,omitempty"`
	Inside       *bool       `json:"inside,omitempty"`
	RefersTo     []Reference `json:"refers_to,omitempty"`
	SharedArea   bool        `json:"shared_area,omitempty"` // the warnings referred to pool their areas
	AfterPagingS *float64    `json:"after_paging_s,omitempty"`
	// AbsentT is the last T at which the cell was seen without it, so its start lies between that and T.
	AbsentT *float64 `json:"absent_t,omitempty"`
	// SegmentT holds the T at which each segment was first received, by segment number.
	SegmentT []float64 `json:"segment_t,omitempty"`
}

// Origin says whose cell an event came from, and where it was heard, once those are known.
type Origin struct {
	PLMNs    []string `json:"plmns,omitempty"`
	TAC      *int     `json:"tac,omitempty"`
	CellID   *int64   `json:"cell_id,omitempty"`
	Position *Point   `json:"position,omitempty"`
}

// ETWS is the warning type of an ETWS notification.
type ETWS struct {
	Type      string `json:"type"`
	UserAlert bool   `json:"user_alert"`
	Popup     bool   `json:"popup"`
}

// A Point is a latitude and a longitude, in degrees.
type Point [2]float64

// An Area is a polygon or a circle.
type Area struct {
	Polygon []Point  `json:"polygon,omitempty"`
	Circle  *Point   `json:"circle,omitempty"`
	RadiusM *float64 `json:"radius_m,omitempty"`
}

// A Reference names another warning.
type Reference struct {
	MessageID int `json:"message_id"`
	Serial    int `json:"serial"`
}

// WarningEnded reports that a cell no longer sends a warning.
type WarningEnded struct {
	Header
	SIB       int     `json:"sib"`
	MessageID int     `json:"message_id"`
	Serial    int     `json:"serial"`
	Count     int     `json:"count"`              // times received whole
	PeriodS   float64 `json:"period_s,omitempty"` // between repeats
	// LastT is the T of its last reception. That it has stopped shows only later.
	LastT *float64 `json:"last_t,omitempty"`
}

// WarningOngoing gives the totals of a warning that had not ended when the watch on its cell did.
type WarningOngoing WarningEnded

// WarningResumed reports that an ended warning is back, and that phones there would take it for a duplicate.
type WarningResumed struct {
	Header
	SIB       int `json:"sib"`
	MessageID int `json:"message_id"`
	Serial    int `json:"serial"`
}

// Finding reports that the network broke a rule.
type Finding struct {
	Header
	Origin
	Rule      string  `json:"rule"`
	Detail    string  `json:"detail"`
	Clause    string  `json:"clause"`
	SIB       int     `json:"sib,omitempty"`
	MessageID *int    `json:"message_id,omitempty"`
	Serial    *int    `json:"serial,omitempty"`
	Missing   []int   `json:"missing,omitzero"`
	Text      *string `json:"text,omitempty"`
}

// Kind returns "warning".
func (*Warning) Kind() string { return "warning" }

// Kind returns "warning-ended".
func (*WarningEnded) Kind() string { return "warning-ended" }

// Kind returns "warning-ongoing".
func (*WarningOngoing) Kind() string { return "warning-ongoing" }

// Kind returns "warning-resumed".
func (*WarningResumed) Kind() string { return "warning-resumed" }

// Kind returns "finding".
func (*Finding) Kind() string { return "finding" }
