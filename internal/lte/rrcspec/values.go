// Package rrcspec holds what RRC's decoder and encoder share of TS 36.331 6.2
// and 6.3: sizes, enumerations, and the shape of the fields that are passed over.
package rrcspec

// Sizes and ranges (TS 36.331 6.4).
const (
	MaxSIBs          = 32
	MaxPLMNs         = 6
	MaxSIMessages    = 32
	MaxCarriers      = 8
	MaxMultiBands    = 8
	MaxRootBand      = 64
	MaxBand          = 256
	MaxRootEARFCN    = 65535
	MaxEARFCN        = 262143
	MaxMBSFNConfigs  = 8
	MaxPagingRecords = 16
	SecurityOctets   = 50

	// SIB2 to SIB11 are the root of sib-TypeAndInfo. SIB12 is its first extension.
	FirstRootSIB = 2
	LastRootSIB  = 11
	// SIB-Type's root runs from SIB3 to SIB18.
	FirstListedSIB = 3
	LastListedSIB  = 18
	// PerPLMNAddition is the place among SIB2's extensions of the group that holds ac-BarringPerPLMN-List-r12.
	PerPLMNAddition = 3
)

// The values of enumerations, in order.
var (
	SIWindowsMS     = []int{1, 2, 5, 10, 15, 20, 40}
	BarringPercents = []int{0, 5, 10, 15, 20, 25, 30, 40, 50, 60, 70, 75, 80, 85, 90, 95}
	// LaterSIBs numbers SIB-Type's extensions, and SIB-Type-v12j0. SIB26a counts as 26.
	LaterSIBs = []int{19, 20, 21, 24, 25, 26, 26, 27, 28, 29, 30, 31, 32, 33}
)
