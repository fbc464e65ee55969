package lte

// TDDConfig is the frame structure that SIB1 gives a TDD cell.
type TDDConfig struct {
	Assignment     int // 0 to 6
	SpecialPattern int
}

// TS 36.211 table 4.2-2: downlink, special and uplink subframes.
var directions = [...]string{
	"DSUUUDSUUU", "DSUUDDSUUD", "DSUDDDSUDD", "DSUUUDDDDD", "DSUUDDDDDD", "DSUDDDDDDD", "DSUUUDSUUD",
}

// TS 36.211 table 6.9-1: the factor m_i.
var phichFactors = [...]string{
	"2100021000", "0100101001", "0001000010", "1000000011", "0000000011", "0000000010", "1100011001",
}

// TS 36.211 table 4.2-1: the symbols of DwPTS, by special subframe pattern.
var (
	dwPTSNormal   = []int{3, 9, 10, 11, 12, 3, 9, 10, 11, 6, 6}
	dwPTSExtended = []int{3, 8, 9, 10, 3, 8, 9, 5}
)

// DownlinkSymbols returns how many symbols of a subframe the cell sends.
func (t TDDConfig) DownlinkSymbols(c Cell, subframe int) int {
	switch directions[t.Assignment][subframe] {
	case 'D':
		return c.Symbols()
	case 'U':
		return 0
	}
	dwPTS := dwPTSNormal
	if c.ExtendedCP {
		dwPTS = dwPTSExtended
	}
	if t.SpecialPattern >= len(dwPTS) {
		return dwPTS[0]
	}
	return dwPTS[t.SpecialPattern]
}

// PHICHFactor returns how many times over a subframe holds the cell's PHICH groups.
func (t TDDConfig) PHICHFactor(subframe int) int {
	return int(phichFactors[t.Assignment][subframe] - '0')
}
