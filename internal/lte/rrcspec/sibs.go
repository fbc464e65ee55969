package rrcspec

import "github.com/lte-warnmon/lte-warnmon/internal/uper"

// This file gives the shape of what a monitor must read through but has no use
// for (TS 36.331 6.3). Extension additions carry a length and need no description.

var (
	bitString, integer, enum = uper.BitString, uper.Integer, uper.Enum
	sequence, list, choice   = uper.Sequence, uper.List, uper.Choice
)

var (
	boolean         = bitString(1)
	null            = bitString(0)
	octet           = bitString(8)
	arfcnEUTRA      = integer(0, 65535)
	physCellID      = integer(0, 503)
	physCellIDRange = sequence(physCellID, enum(16).Optional())
	qOffsetRange    = enum(31)
	qRxLevMin       = integer(-70, -22)
	threshold       = integer(0, 31)
	priority        = integer(0, 7)
	tReselection    = integer(0, 7)
	scaleFactors    = sequence(enum(4), enum(4))
	bandwidth       = enum(6)
)

// PMax is P-Max.
var PMax = integer(-30, 33)

// The parts of SIB2, in order.
var (
	RACHConfigCommon = sequence(
		sequence(enum(16), sequence(enum(15), enum(4), enum(8)).Extensible().Optional()), // preambleInfo
		sequence(enum(4), enum(16)),          // powerRampingParameters
		sequence(enum(11), enum(8), enum(8)), // ra-SupervisionInfo
		integer(1, 8),                        // maxHARQ-Msg3Tx
	).Extensible()

	ChannelConfigs = sequence(
		sequence(integer(0, 837), integer(0, 63), boolean, integer(0, 15), integer(0, 94)),                         // PRACH
		sequence(integer(-60, 50), integer(0, 3)),                                                                  // PDSCH
		sequence(integer(1, 4), enum(2), integer(0, 98), boolean, boolean, integer(0, 29), boolean, integer(0, 7)), // PUSCH
		sequence(enum(3), integer(0, 98), integer(0, 7), integer(0, 2047)),                                         // PUCCH
		choice(null, sequence(enum(8), enum(16), boolean, enum(1).Optional())),                                     // sounding
		sequence(integer(-126, 24), enum(8), integer(-127, -96), // uplinkPowerControlCommon
			sequence(enum(3), enum(3), enum(4), enum(3), enum(3)), integer(-1, 6)),
		enum(2), // ul-CyclicPrefixLength
	)

	TimersAndFreqInfo = sequence(
		sequence(enum(8), enum(8), enum(7), enum(8), enum(7), enum(8)).Extensible(),
		sequence(arfcnEUTRA.Optional(), bandwidth.Optional(), integer(1, 32)),
	)

	TimeAlignmentTimer = enum(8)
)

var sib3 = sequence(
	sequence( // cellReselectionInfoCommon
		enum(16),
		sequence(sequence(enum(8), enum(8), integer(1, 16), integer(1, 16)), scaleFactors).Optional(),
	),
	sequence(threshold.Optional(), threshold, priority), // cellReselectionServingFreqInfo
	sequence( // intraFreqCellReselectionInfo
		qRxLevMin, PMax.Optional(), threshold.Optional(), bandwidth.Optional(),
		boolean, bitString(2), tReselection, scaleFactors.Optional(),
	),
).Extensible()

var sib4 = sequence(
	list(1, 16, sequence(physCellID, qOffsetRange).Extensible()).Optional(), // neighbours
	list(1, 16, physCellIDRange).Optional(),                                 // excluded cells
	physCellIDRange.Optional(),                                              // CSG cells
).Extensible()

// Carriers is the root of SIB5.
var Carriers = list(1, MaxCarriers, sequence(
	arfcnEUTRA.Tag(Carrier), qRxLevMin, PMax.Optional(), tReselection, scaleFactors.Optional(),
	threshold, threshold, bandwidth, boolean, priority.Optional(), bitString(2), qOffsetRange.Optional(),
	list(1, 16, sequence(physCellID, qOffsetRange)).Optional(),
	list(1, 16, physCellIDRange).Optional(),
).Extensible())

// LateSIB5 is SIB5's first extension, as far as the EARFCNs above 65535.
var LateSIB5 = uper.Containing(chain(
	[]uper.Type{list(1, MaxCarriers, sequence(bands.Optional())).Optional()},
	[]uper.Type{list(1, MaxCarriers, sequence(integer(MaxRootEARFCN+1, MaxEARFCN).Optional(), HighBands.Optional())).Tag(HighCarriers).Optional()},
))

var (
	carrierUTRA = sequence(integer(0, 16383), priority.Optional(), threshold, threshold, integer(-60, -13), integer(-50, 33))

	sib6 = sequence(
		list(1, 16, sequence(carrierUTRA, integer(-24, 0)).Extensible()).Optional(), // FDD
		list(1, 16, carrierUTRA.Extensible()).Optional(),                            // TDD
		tReselection, scaleFactors.Optional(),
	).Extensible()
)

var (
	arfcnGERAN = integer(0, 1023)

	sib7 = sequence(
		tReselection, scaleFactors.Optional(),
		list(1, 16, sequence(
			sequence(arfcnGERAN, enum(2), choice( // carrierFreqs
				list(0, 31, arfcnGERAN), sequence(integer(1, 8), integer(0, 31)), list(1, 16, octet),
			)),
			sequence(priority.Optional(), octet, integer(0, 45), integer(0, 39).Optional(), threshold, threshold), // commonInfo
		).Extensible()).Optional(),
	).Extensible()
)

var (
	bandClass = enum(32).Extensible()

	reselectionCDMA2000 = sequence(
		list(1, 32, sequence(bandClass, priority.Optional(), integer(0, 63), integer(0, 63)).Extensible()),
		list(1, 16, sequence(bandClass, list(1, 16, sequence(integer(0, 2047), list(1, 16, integer(0, 511)))))), // neighbours
		tReselection, scaleFactors.Optional(),
	)

	sib8 = sequence(
		sequence(boolean, choice(bitString(39), bitString(49))).Optional(), // systemTimeInfo
		integer(0, 15).Optional(), // searchWindowSize
		sequence( // parametersHRPD
			sequence(boolean, octet.Optional(), list(1, 2, octet).Optional()),
			reselectionCDMA2000.Optional(),
		).Optional(),
		sequence( // parameters1XRTT
			bitString(15+16+7+7+12+3+3).Optional(), // csfb-RegistrationParam1XRTT
			bitString(42).Optional(),               // longCodeState1XRTT
			reselectionCDMA2000.Optional(),
		).Optional(),
	).Extensible()
)

var sib9 = sequence(list(1, 48, octet).Optional()).Extensible()

// PassedSIBs holds SIB3 to SIB9 by number.
var PassedSIBs = [...]uper.Type{3: sib3, sib4, sequence(Carriers).Extensible(), sib6, sib7, sib8, sib9}

// PagingRecord names a subscriber by S-TMSI or IMSI. It is only ever passed over.
var PagingRecord = sequence(choice(bitString(8+32), list(6, 21, integer(0, 9))).Extensible(), enum(2)).Extensible()
