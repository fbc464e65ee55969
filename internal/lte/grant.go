package lte

// A Grant says where a subframe carries a broadcast transport block.
type Grant struct {
	RNTI    uint16
	Control int // symbols before the PDSCH
	TBS     int // bits
	RV      int // -1 where the DCI carries none

	Distributed  bool
	SecondGap    bool
	First, Count int // virtual resource blocks
}

// gap returns N_gap (TS 36.211 table 6.2.3.2-1).
func (c Cell) gap(second bool) int {
	switch {
	case second && c.PRB < 64:
		return 9
	case second:
		return 16
	}
	for _, row := range [...][2]int{{80, 48}, {64, 32}, {45, 27}, {27, 18}, {20, 12}, {12, 8}} {
		if c.PRB >= row[0] {
			return row[1]
		}
	}
	return (c.PRB + 1) / 2
}

// DistributedVRBs returns N_VRB^DL (TS 36.211 6.2.3.2).
func (c Cell) DistributedVRBs(secondGap bool) int {
	gap := c.gap(secondGap)
	if secondGap {
		return c.PRB / (2 * gap) * 2 * gap
	}
	return 2 * min(gap, c.PRB-gap)
}

// rbgSize returns P (TS 36.213 table 7.1.6.1-1).
func (c Cell) rbgSize() int {
	p := 1
	for _, most := range [...]int{10, 26, 63} {
		if c.PRB > most {
			p++
		}
	}
	return p
}

// DistributedPRB returns where a distributed virtual block lies in a slot, 0 or 1 (TS 36.211 6.2.3.2).
func (c Cell) DistributedPRB(vrb, slot int, secondGap bool) int {
	gap, unit := c.gap(secondGap), c.DistributedVRBs(false)
	if secondGap {
		unit = 2 * gap
	}
	p := c.rbgSize()
	rows := (unit + 4*p - 1) / (4 * p) * p
	nulls := 4*rows - unit

	n := vrb % unit
	var prb int
	switch {
	case n >= unit-nulls && n%2 == 1:
		prb = rows + n/2
	case n >= unit-nulls:
		prb = n/2 - rows + nulls/2
	case n%4 >= 2:
		prb = rows*(n%4) + n/4 - nulls/2
	default:
		prb = rows*(n%4) + n/4
	}
	prb = (prb+slot*unit/2)%unit + vrb/unit*unit
	if prb >= unit/2 {
		prb += gap - unit/2
	}
	return prb
}
