package rrcspec

import "github.com/lte-warnmon/lte-warnmon/internal/uper"

// The fields of SIB1's extensions and of SIB5 that a monitor reads.
const (
	OverlappingBands uper.Tag = iota + 1
	HighBand
	HighOverlappingBands
	BandPriority
	MoreSIBs     // schedulingInfoList-v12j0
	MoreMessages // schedulingInfoListExt-r12
	MorePLMNs    // each list in cellAccessRelatedInfoList-r14
	CRSMitigation
	BarredCRS
	ReservedCRS
	Barred5GC // and cellBarred-5GC-CRS-r15 after it
	PLMNs5GC
	BarredNTN
	Carrier
	HighCarriers
)

// CellSelectionInfo is the one part of SIB1's root that is passed over, with PMax.
var CellSelectionInfo = sequence(qRxLevMin, integer(1, 8).Optional())

// SIB1Extensions is SystemInformationBlockType1-v890-IEs, as far as Release 17.
// Release 18 adds only bands for aerial devices after that.
var SIB1Extensions = sequence(
	uper.Containing(lateSIB1()).Optional(),
	chain(
		[]uper.Type{flag, sequence(qQualMin, integer(1, 8).Optional()).Optional()}, // v920
		[]uper.Type{enum(2).Optional(), qQualMin.Optional()},                       // v1130
		[]uper.Type{sequence(flag), qQualMin.Optional(), flag.Tag(BandPriority)},   // v1250
		[]uper.Type{bitString(10).Optional(), flag, selectionCE.Optional(), bandwidthReduced.Optional()},
		[]uper.Type{sequence(enum(2).Optional(), hopping.Optional(), hopping.Optional(), narrowband.Optional()).Optional()},
		[]uper.Type{selectionCE.Optional()},     // v1350
		[]uper.Type{integer(-8, -1).Optional()}, // v1360
		[]uper.Type{flag, flag, list(1, MaxPLMNs-1, sequence(plmnList.Tag(MorePLMNs), bitString(16+28))).Optional()},
		[]uper.Type{flag}, // v1450
		[]uper.Type{ // v1530
			flag, enum(6).Optional(), choice(null, enum(2)).Tag(CRSMitigation).Optional(), enum(2).Tag(BarredCRS),
			list(1, MaxPLMNs, enum(2)).Tag(ReservedCRS).Optional(), positioning.Optional(), access5GC.Optional(), flag, flag,
		},
		[]uper.Type{flag}, // v1540
		[]uper.Type{flag, flag, flag, list(1, MaxPLMNs, sequence(flag, flag, flag)).Optional()}, // v1610
		[]uper.Type{sequence(enum(2).Tag(BarredNTN), trackingAreaLists.Optional()).Optional()},  // v1700
	).Optional(),
)

// HighBands is MultiBandInfoList-v9e0.
var HighBands = list(1, MaxMultiBands, sequence(highBand.Optional()))

func lateSIB1() uper.Type {
	// perBand holds the cell's own band's value, and those of the bands that overlap it.
	perBand := func(t uper.Type) []uper.Type {
		return []uper.Type{list(1, 8, t).Optional(), list(1, MaxMultiBands, list(1, 8, t)).Optional()}
	}
	sibs := list(1, MaxSIBs-1, enum(16).Extensible())
	return chain(
		[]uper.Type{bands.Tag(OverlappingBands).Optional()}, // v8h0
		[]uper.Type{highBand.Tag(HighBand).Optional(), HighBands.Tag(HighOverlappingBands).Optional()},
		perBand(sequence(PMax.Optional(), integer(1, 32))), // v10j0
		perBand(sequence(integer(33, 288).Optional())),     // v10l0
		[]uper.Type{uper.Containing(null).Optional()},      // v10x0
		[]uper.Type{ // v12j0
			list(1, MaxSIMessages, sequence(sibs.Optional())).Tag(MoreSIBs).Optional(),
			list(1, MaxSIMessages, sequence(enum(7), sibs)).Tag(MoreMessages).Optional(),
		},
	)
}

// chain nests each release's fields in the nonCriticalExtension of the one
// before. The last is taken to be empty, which leaves later releases unread.
func chain(releases ...[]uper.Type) uper.Type {
	if len(releases) == 0 {
		return null
	}
	return sequence(append(releases[0], chain(releases[1:]...).Optional())...)
}

var (
	flag        = null.Optional() // ENUMERATED {true} OPTIONAL
	qQualMin    = integer(-34, -3)
	selectionCE = sequence(qRxLevMin, qQualMin.Optional())
	narrowband  = integer(1, 16)
	hopping     = choice(enum(4), enum(4))

	bands    = list(1, MaxMultiBands, integer(1, MaxRootBand))
	highBand = integer(MaxRootBand+1, MaxBand)

	plmnIdentity      = sequence(list(3, 3, integer(0, 9)).Optional(), list(2, 3, integer(0, 9)))
	plmnList          = list(1, MaxPLMNs, sequence(plmnIdentity, enum(2)))
	plmnIndex         = integer(1, MaxPLMNs)
	trackingAreaLists = list(1, MaxPLMNs, sequence(list(1, 12, bitString(16)).Optional()))

	bandwidthReduced = sequence(
		enum(8), enum(4), list(1, MaxSIMessages, sequence(narrowband, enum(10))).Optional(),
		choice(bitString(10), bitString(40)).Optional(), bitString(10).Optional(),
		integer(1, 4), enum(2), flag, list(1, MaxSIMessages, integer(0, 3)).Optional(),
	)

	positioning = list(1, MaxSIMessages, sequence(enum(7), list(1, MaxSIBs, sequence(
		flag, sequence(enum(6).Extensible()).Extensible().Optional(), sequence(enum(4).Extensible()).Extensible().Optional(),
		enum(27).Extensible(),
	).Extensible())))

	access5GC = sequence(sequence(enum(2), enum(2)).Tag(Barred5GC), list(1, MaxPLMNs, sequence(
		list(1, MaxPLMNs, sequence(choice(plmnIdentity, plmnIndex), enum(2), enum(2))).Tag(PLMNs5GC),
		octet.Optional(), bitString(24), choice(bitString(28), plmnIndex),
	)))
)
