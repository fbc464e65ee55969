package rrc

import "github.com/lte-warnmon/lte-warnmon/internal/uper"

// This file gives the shape of what a monitor must read through but has no use
// for (TS 38.331 6.3). Extension additions carry a length and need no description.
// Each shape is a function, so that none is built at the program's start.

func number(least, most int) uper.Type    { return uper.Integer(least, most) }
func optNumber(least, most int) uper.Type { return uper.Integer(least, most).Optional() }
func optEnum(n int) uper.Type             { return uper.Enum(n).Optional() }
func closed(m ...uper.Type) uper.Type     { return uper.Sequence(m...) }
func open(m ...uper.Type) uper.Type       { return uper.Sequence(m...).Extensible() }

// optSetup is an optional SetupRelease.
func optSetup(t uper.Type) uper.Type { return uper.Choice(uper.BitString(0), t).Optional() }

func qRxLevMin() uper.Type { return number(-70, -22) }
func qQualMin() uper.Type  { return number(-43, -12) }
func pMax() uper.Type      { return number(-30, 33) }
func arfcn() uper.Type     { return number(0, 3279165) }
func threshold() uper.Type { return number(0, 31) }

func cellSelectionInfo() uper.Type {
	return closed(qRxLevMin(), optNumber(1, 8), qRxLevMin().Optional(), qQualMin().Optional(), optNumber(1, 8))
}

func connEstFailureControl() uper.Type { return closed(uper.Enum(4), uper.Enum(8), optNumber(0, 15)) }

func timersAndConstants() uper.Type {
	return open(uper.Enum(8), uper.Enum(8), uper.Enum(7), uper.Enum(8), uper.Enum(7), uper.Enum(8), uper.Enum(8))
}

func pMaxList() uper.Type { return uper.List(1, 8, closed(pMax().Optional(), number(0, 7))) }

func bandList() uper.Type {
	return uper.List(1, maxBands, closed(optNumber(1, maxBand), pMaxList().Optional()))
}

func tciStates() uper.Type { return uper.List(1, 64, number(0, 127)) }

// searchSpaceType lists the DCI formats of a search space.
func searchSpaceType() uper.Type {
	two := optEnum(2)
	return uper.Choice(
		closed(open().Optional(), open(closed(two, two, two, two, two)).Optional(), open().Optional(), open().Optional(),
			open(optEnum(8), uper.Enum(2)).Optional()),
		open(uper.Enum(2)),
	)
}

func rachConfigGeneric() uper.Type {
	return open(number(0, 255), uper.Enum(4), number(0, 274), number(0, 15), number(-202, -60), uper.Enum(11), uper.Enum(4), uper.Enum(8))
}

func siRequestConfig() uper.Type {
	return closed(closed(rachConfigGeneric(), uper.Enum(8)).Optional(), optEnum(8),
		uper.List(1, maxSIMessages, closed(number(0, 63), optNumber(0, 15), optNumber(0, 15))))
}

func uplinkConfigCommon() uper.Type {
	sixteen := uper.Enum(16)
	rach := open(rachConfigGeneric(), optNumber(1, 63),
		uper.Choice(sixteen, sixteen, sixteen, sixteen, uper.Enum(8), number(1, 16), number(1, 8), number(1, 4)).Optional(),
		closed(sixteen, uper.Enum(8), number(1, 64)).Optional(), // groupBconfigured
		uper.Enum(8), optNumber(0, 127), optNumber(0, 127), uper.Choice(number(0, 837), number(0, 137)),
		optEnum(8), uper.Enum(3), optEnum(1))
	pusch := open(optEnum(1), uper.List(1, 16, closed(optNumber(0, 32), uper.Enum(2), number(0, 127))).Optional(), optNumber(-1, 6), optNumber(-202, 24))
	pucch := open(optNumber(0, 15), uper.Enum(3), optNumber(0, 1023), optNumber(-202, 24))
	carriers := uper.List(1, maxCarriers, open(number(0, maxOffset), uper.Enum(8), number(1, maxRBs)))
	return closed(
		open(bandList().Optional(), arfcn().Optional(), carriers, pMax().Optional(), optEnum(1)),                    // frequencyInfoUL
		open(closed(number(0, maxRIV), uper.Enum(8), optEnum(1)), optSetup(rach), optSetup(pusch), optSetup(pucch)), // initialUplinkBWP
		uper.Enum(8), // timeAlignmentTimerCommon
	)
}

// The parts of SIB2 to SIB5, which describe the neighbours.

func beamThresholds() uper.Type {
	return closed(optNumber(0, 127), optNumber(0, 127), optNumber(0, 127)).Optional()
}

func measurementTiming() uper.Type {
	return closed(uper.Choice(number(0, 4), number(0, 9), number(0, 19), number(0, 39), number(0, 79), number(0, 159)), uper.Enum(5)).Optional()
}

func rssiMeasurement() uper.Type {
	return closed(uper.List(1, 80, uper.BitString(1)), number(0, 3)).Optional()
}

func ssbToMeasure() uper.Type {
	return uper.Choice(uper.BitString(4), uper.BitString(8), uper.BitString(64)).Optional()
}

func neighbours() uper.Type {
	return uper.List(1, 16, open(number(0, 1007), uper.Enum(31), optNumber(1, 8), optNumber(1, 8), optNumber(1, 8))).Optional()
}

func excludedCells(maxPCI int) uper.Type {
	return uper.List(1, 16, closed(number(0, maxPCI), optEnum(16))).Optional()
}

func scaleFactors() uper.Type { return closed(uper.Enum(4), uper.Enum(4)) }

// A passedSIB is a SIB's members, without the lateNonCriticalExtension that ends all but SIB2's.
type passedSIB struct {
	members []uper.Type
	// optional has a bit set for each member that may be absent.
	optional uint
	late     bool
}

func sib2() passedSIB {
	mobility := closed(uper.Enum(8), uper.Enum(8), number(1, 16), number(1, 16))
	return passedSIB{members: []uper.Type{
		open(optNumber(2, 16), beamThresholds(), optEnum(31), uper.Enum(16), closed(mobility, scaleFactors()).Optional()),
		open(threshold().Optional(), threshold().Optional(), threshold(), threshold().Optional(), number(0, 7), optEnum(4)),
		open(qRxLevMin(), qRxLevMin().Optional(), qQualMin().Optional(), threshold(), threshold().Optional(), number(0, 7),
			bandList().Optional(), bandList().Optional(), pMax().Optional(), measurementTiming(), rssiMeasurement(), ssbToMeasure(), uper.BitString(1)),
	}}
}

func sib3() passedSIB { return passedSIB{[]uper.Type{neighbours(), excludedCells(1007)}, 0b11, true} }

func sib4() passedSIB {
	carrier := open(arfcn(), bandList().Optional(), bandList().Optional(), optNumber(2, 16), beamThresholds(), measurementTiming(),
		uper.Enum(8), ssbToMeasure(), uper.BitString(1), rssiMeasurement(), qRxLevMin(), qRxLevMin().Optional(), qQualMin().Optional(),
		pMax().Optional(), number(0, 7), scaleFactors().Optional(), threshold(), threshold(), closed(threshold(), threshold()).Optional(),
		optNumber(0, 7), optEnum(4), optEnum(31), neighbours(), excludedCells(1007))
	return passedSIB{[]uper.Type{uper.List(1, 8, carrier)}, 0, true}
}

func sib5() passedSIB {
	bands := uper.List(1, 8, closed(number(1, 256), uper.List(1, 8, closed(pMax().Optional(), optNumber(1, 288))).Optional()))
	cells := uper.List(1, 8, closed(number(0, 503), uper.Enum(31), optNumber(1, 8), optNumber(1, 8)))
	carrier := closed(number(0, 262143), bands.Optional(), cells.Optional(), excludedCells(503), uper.Enum(6), uper.BitString(1),
		optNumber(0, 7), optEnum(4), threshold(), threshold(), qRxLevMin(), number(-34, -3), pMax(), closed(threshold(), threshold()).Optional())
	return passedSIB{[]uper.Type{uper.List(1, 8, carrier), number(0, 7), scaleFactors()}, 0b101, true}
}

func sib9() passedSIB {
	return passedSIB{[]uper.Type{closed(uper.BitString(39), uper.BitString(2).Optional(), optNumber(-127, 128), optNumber(-63, 64))}, 1, true}
}

// passedSIBs holds those by number.
var passedSIBs = [...]func() passedSIB{2: sib2, 3: sib3, 4: sib4, 5: sib5, 9: sib9}

func (s passedSIB) code(c *coder) {
	extended := c.extension()
	present := make([]bool, len(s.members))
	for i := range present {
		present[i] = s.optional>>i&1 == 0 || c.maybe()
	}
	late := s.late && c.maybe()
	for i, m := range s.members {
		c.passIf(present[i], m)
	}
	c.passOctetsIf(late)
	c.end(extended)
}
