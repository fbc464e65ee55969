// Package country knows what a warning is called in each country, whether
// phones there show it, and for how long they take it for a duplicate.
package country

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/warning/cbs"
)

// What phones do with a class of warnings by default.
const (
	Shown   = "shown"
	OptIn   = "opt-in"
	Ignored = "ignored"
)

// Rules are those of one network. The zero value stands for an unknown country.
type Rules struct {
	network, country section
	known            bool
}

// Of returns the rules of a PLMN such as "440-10", or of a bare MCC.
func Of(plmn string) Rules {
	mcc, _, _ := strings.Cut(plmn, "-")
	r := Rules{known: mcc != ""}
	if s := table()[mcc]; s != nil {
		r.country = *s
	}
	if s := table()[plmn]; s != nil {
		r.network = *s
	}
	return r
}

// DuplicateWindow returns how long phones ignore a serial number that they have shown (TS 23.041 8.2).
func (r *Rules) DuplicateWindow() time.Duration {
	return cmp.Or(r.network.window, r.country.window, table()["default"].window)
}

func (r *Rules) class(id int) class {
	for _, s := range [...]*section{&r.network, &r.country, table()["default"]} {
		for _, c := range s.classes {
			if id >= c.first && id <= c.last {
				return c
			}
		}
	}
	return class{display: Ignored}
}

// Display returns Shown, OptIn or Ignored. It is empty if the country is
// unknown, and for a geo-fencing trigger, which is not meant to be seen.
func (r *Rules) Display(id int) string {
	if !r.known || id == cbs.TriggerID {
		return ""
	}
	return r.class(id).display
}

// Title names a warning in English. It holds no broadcast text.
func (r *Rules) Title(id int, primary bool) string {
	c, name := cbs.Classify(id), r.class(id).title
	if name == "" && r.country.euAlert && c.EUAlert != "" {
		name = "EU-Alert " + strings.ReplaceAll(c.EUAlert, "-", " ")
	}
	switch name = cmp.Or(name, commonTitle(c)); {
	case primary:
		return name + ", primary notification"
	case c.Base != id:
		return name + ", additional language"
	}
	return name
}

var categoryTitles = map[string]string{
	"earthquake":         "Earthquake warning",
	"tsunami":            "Tsunami warning",
	"earthquake-tsunami": "Earthquake and tsunami warning",
	"test":               "ETWS test",
	"other":              "Emergency warning",
	"presidential":       "Presidential alert",
	"extreme":            "Extreme alert",
	"severe":             "Severe alert",
	"amber":              "AMBER alert",
	"monthly-test":       "Monthly test",
	"exercise":           "Exercise",
	"operator":           "Operator's message",
	"public-safety":      "Public safety message",
	"state-local-test":   "State or local test",
	"geofence-trigger":   "Geo-fencing trigger",
	"eu-info":            "EU-Info message",
}

func commonTitle(c cbs.Class) string {
	if name, ok := categoryTitles[c.Category]; ok {
		return name
	}
	if hazard, ok := strings.CutPrefix(c.Category, "epws-"); ok {
		return "ePWS warning for devices: " + strings.Replace(hazard, "etws-", "ETWS ", 1)
	}
	if c.Base>>12 == 0xA { // TS 23.041 9.4.1.2.2
		return fmt.Sprintf("Operator-specific message %d", c.Base)
	}
	return fmt.Sprintf("Message %d", c.Base)
}

// Title is Of(plmn).Title, for a warning in the SIB of this number.
func Title(sib, id int, plmn string) string {
	const lte, nr = 10, 6 // the primary notifications
	r := Of(plmn)
	return r.Title(id, sib == lte || sib == nr)
}
