package cbs

// A Class is what a message identifier implies (TS 23.041 9.4.1.2.2). Fields that do not apply are empty.
type Class struct {
	Category                     string
	EUAlert, KPAS                string
	Severity, Urgency, Certainty string // in CAP's words
	// Base is the identifier itself or, for an additional language, that of the main one.
	Base int
}

const (
	firstETWS, lastETWS = 4352, 4359
	firstCMAS           = 4370
	firstEPWS           = 4401
	euInfo              = 6400
)

var (
	// etwsTypes serves both the identifiers from 4352 and SIB10's warning type.
	etwsTypes = []string{"earthquake", "tsunami", "earthquake-tsunami", "test", "other"}
	// epwsHazards runs twice from 4401: for other warnings, then for ETWS.
	epwsHazards = []string{"general", "earthquake", "volcano", "water", "fire", "pressure", "wind", "dust", "chemical", "epidemic", "test"}

	classes = map[int]Class{
		4370:      {Category: "presidential", EUAlert: "level-1", KPAS: "class-0"},
		4379:      {Category: "amber", EUAlert: "amber", KPAS: "class-1"},
		4380:      {Category: "monthly-test"},
		4381:      {Category: "exercise"},
		4382:      {Category: "operator"},
		4396:      {Category: "public-safety", EUAlert: "level-4"},
		4398:      {Category: "state-local-test", EUAlert: "test"},
		TriggerID: {Category: "geofence-trigger"},
		euInfo:    {Category: "eu-info"},
	}
)

// Classify returns the class of any identifier. One that is not assigned has the category "unknown".
func Classify(id int) Class {
	switch {
	case id >= 4383 && id <= 4395:
		id -= 13
	case id == 4397 || id == 4399:
		id--
	}
	c, listed := classes[id]
	switch epws := id - firstEPWS; {
	case listed:
	case id > firstCMAS && id <= firstCMAS+8:
		c = imminentThreat(id - firstCMAS - 1)
	case id >= firstETWS && id < firstETWS+len(etwsTypes):
		c.Category = etwsTypes[id-firstETWS]
	case epws >= 0 && epws < len(epwsHazards):
		c.Category = "epws-" + epwsHazards[epws]
	case epws >= 0 && epws < 2*len(epwsHazards):
		c.Category = "epws-etws-" + epwsHazards[epws-len(epwsHazards)]
	default:
		c.Category = "unknown"
	}
	c.Base = id
	return c
}

// imminentThreat describes 4371 to 4378, which count through severity, urgency and certainty in binary.
func imminentThreat(n int) Class {
	c := Class{
		Category: "severe", EUAlert: "level-3", KPAS: "class-1",
		Severity:  [...]string{"Extreme", "Severe"}[n>>2],
		Urgency:   [...]string{"Immediate", "Expected"}[n>>1&1],
		Certainty: [...]string{"Observed", "Likely"}[n&1],
	}
	if n < 2 {
		c.Category, c.EUAlert = "extreme", "level-2"
	}
	return c
}

// A Serial is a serial number (TS 23.041 9.4.1.2.1).
type Serial int

// Scope names the region in which the message code is unique.
func (s Serial) Scope() string {
	return [...]string{"cell-immediate", "plmn", "tracking-area", "cell"}[s>>14&3]
}

// MessageCode tells apart the messages of one identifier.
func (s Serial) MessageCode() int { return int(s >> 4 & 0x3FF) }

// Update counts the changes to one message.
func (s Serial) Update() int { return int(s & 0xF) }
