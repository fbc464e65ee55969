package event

// Access says whom a cell would warn and admit.
type Access struct {
	Header
	PublicReceivesWarnings bool `json:"public_receives_warnings"`
	// OnlyPhones names the phones that are warned, where the cell shuts out the
	// rest: those that use satellites ("ntn") or a 5G core ("5gc"), or that cope
	// with CRS interference mitigation ("crs", "5gc-crs"). The fields below are about the rest.
	OnlyPhones       []string `json:"only_phones,omitempty"`
	PublicMayConnect bool     `json:"public_may_connect"`
	PriorityClasses  []int    `json:"priority_classes"`
	// Networks says the same of each PLMN. The fields above hold if they do for any.
	Networks []NetworkAccess `json:"networks,omitempty"`
}

// NetworkAccess is how one of a cell's networks treats the public.
type NetworkAccess struct {
	PLMN string `json:"plmn"`
	// State is "open", "throttled", "access-barred", "closed-group", "reserved", "barred"
	// or, in NR, "no-tracking-area".
	State           string `json:"state"`
	PriorityClasses []int  `json:"priority_classes"`
}

// Kind returns "access".
func (*Access) Kind() string { return "access" }
