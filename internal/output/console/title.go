package console

import (
	"fmt"
	"strings"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/cbs"
)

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

// europeanMCCs are the countries of the EU and the EEA.
var europeanMCCs = set("202 204 206 208 214 216 219 222 226 230 231 232 238 240 242 244 246 247 248 260 262 268 270 272 274 278 280 284 293 295")

var unitedStatesMCCs = set("310 311 312 313 314 315 316")

// nationalTitles holds, by MCC and main identifier, what a country files in its own way.
var nationalTitles = map[string]map[int]string{
	"204": {4371: "NL-Alert"},
	"208": {4370: "FR-Alert level 1", 4371: "FR-Alert level 2", 4375: "FR-Alert level 3", 4396: "FR-Alert level 4"},
	"262": {4370: "DE-Alert level 1", 4372: "DE-Alert level 2", 4378: "DE-Alert level 3", 4396: "DE-Alert level 4"},
}

const koreaMCC = "450"

func set(words string) map[string]bool {
	s := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		s[word] = true
	}
	return s
}

// Title names a warning as the country of its cell does. It holds no broadcast text.
func Title(w *event.Warning) string { return title(w.SIB, w.MessageID, w.MCC) }

func title(sib, id int, mcc string) string {
	class := cbs.Classify(id)
	name := nationalTitle(class, mcc)
	if name == "" {
		name = commonTitle(class)
	}
	switch {
	case sib == 10 || sib == 6:
		return name + ", primary notification"
	case class.Base != id:
		return name + ", additional language"
	}
	return name
}

func nationalTitle(class cbs.Class, mcc string) string {
	id := class.Base
	switch {
	case nationalTitles[mcc][id] != "":
		return nationalTitles[mcc][id]
	case unitedStatesMCCs[mcc] && class.Category == "presidential":
		return "National alert"
	case europeanMCCs[mcc] && class.EUAlert != "":
		return "EU-Alert " + words(class.EUAlert)
	case mcc != koreaMCC:
	case id == 4370:
		return "KPAS class 0 alert"
	case id == 4371:
		return "KPAS emergency alert"
	case id >= 4372 && id <= 4378:
		return "KPAS public safety alert"
	}
	return ""
}

func commonTitle(class cbs.Class) string {
	if name, ok := categoryTitles[class.Category]; ok {
		return name
	}
	if hazard, ok := strings.CutPrefix(class.Category, "epws-"); ok {
		return "ePWS warning for devices: " + strings.Replace(hazard, "etws-", "ETWS ", 1)
	}
	if class.Base>>12 == 0xA { // TS 23.041 9.4.1.2.2
		return fmt.Sprintf("Operator-specific message %d", class.Base)
	}
	return fmt.Sprintf("Message %d", class.Base)
}
