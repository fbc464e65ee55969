package fec

// exchange sets dst to systematic plus the other code's extrinsic values,
// reordered to suit, damped and limited.
func exchange(dst, systematic, extrinsic []int16, order *reordering, damping int16) {
	if hasVector {
		exchangeVector(dst, systematic, extrinsic, order.rows, order.shuffles, damping)
	} else {
		exchangeGo(dst, systematic, extrinsic, order, damping)
	}
}

func exchangeGo(dst, systematic, extrinsic []int16, order *reordering, damping int16) {
	for row, start := range order.rows {
		shuffle := &order.shuffles[row]
		from := (*[windows]int16)(extrinsic[start:])
		to, own := (*[windows]int16)(dst[row*windows:]), (*[windows]int16)(systematic[row*windows:])
		for w := range windows {
			prior := (int32(from[shuffle[2*w]/2%windows])*int32(damping) + 1<<14) >> 15
			to[w] = own[w] + int16(max(-maxExtrinsic, min(maxExtrinsic, prior)))
		}
	}
}

// summarise returns 16 bits of the CRC of the hard decisions, found without
// reordering them, and the sum of the extrinsic values' magnitudes.
func summarise(input, extrinsic []int16, checks []uint16) (check uint16, strength uint32) {
	if hasVector {
		return summariseVector(input, extrinsic, checks)
	}
	return summariseGo(input, extrinsic, checks)
}

func summariseGo(input, extrinsic []int16, checks []uint16) (check uint16, strength uint32) {
	for i, e := range extrinsic {
		check ^= checks[i] & uint16((input[i]+e)>>15)
		strength += uint32(max(e, -e))
	}
	return check, strength
}
