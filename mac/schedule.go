package mac

import "github.com/lte-warnmon/lte-warnmon/rrc"

// Messages are numbered from 0 as schedulingInfoList lists them, with these two besides.
const (
	sib1Message    = -1
	unknownMessage = -2
)

// A window is the subframes in which one SI message's transmissions may be combined.
type window struct {
	message int
	start   int // subframe
}

// A slot is what the schedule says of a subframe.
type slot struct {
	window
	rv       int // for a grant that carries none, or -1
	occasion int // the same wherever the schedule repeats, or -1
}

// rvOrder is ceil(3k/2) mod 4 (TS 36.321 5.3.1).
var rvOrder = [...]int{0, 2, 3, 1}

// schedule places subframe n (TS 36.331 5.2.1.2 and 5.2.3). sib1 may be nil.
func schedule(sib1 *rrc.SIB1, n int) slot {
	const sib1Period, sib1Every, sib1Subframe = 80, 20, 5
	if n%sib1Every == sib1Subframe {
		k := n % sib1Period / sib1Every
		return slot{window{sib1Message, n - n%sib1Period}, rvOrder[k], k}
	}
	if sib1 != nil {
		for i, message := range sib1.Schedule {
			since := (n - i*sib1.SIWindowMS) % (10 * message.PeriodFrames)
			if since < sib1.SIWindowMS {
				return slot{window{i, n - since}, rvOrder[since%4], len(rvOrder) + i*sib1.SIWindowMS + since}
			}
		}
	}
	return slot{window{unknownMessage, n}, -1, -1}
}
