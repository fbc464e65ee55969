package broadcast

import (
	"slices"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/nr/rrc"
)

// publicIdentity is the access identity of an ordinary phone. Identities 11 to 15 are the access classes of those numbers.
const publicIdentity = 0

// accessOf says whom a cell warns and admits. A phone that may camp reads
// warnings, even if access control lets it make no connection (TS 38.304 4.3).
func accessOf(sib1 *rrc.SIB1, barred bool) *event.Access {
	a := &event.Access{PriorityClasses: []int{}}
	for _, network := range sib1.Networks {
		closure := closureOf(sib1, network, barred)
		for _, plmn := range network.PLMNs {
			signalling, data := sib1.Barring.For(len(a.Networks), rrc.Signalling), sib1.Barring.For(len(a.Networks), rrc.Data)
			admits := func(identity int) bool {
				camps := closure == open || closure == operatorUse && (identity == 11 || identity == 15)
				return camps && signalling.Admits(identity) && data.Admits(identity)
			}
			n := event.NetworkAccess{PLMN: plmn.String(), State: states[closure]}
			switch {
			case closure == open && !admits(publicIdentity):
				n.State = "access-barred"
			case closure == open && (signalling != nil || data != nil):
				n.State = "throttled"
			}
			n.PriorityClasses = slices.DeleteFunc([]int{11, 12, 13, 14, 15}, func(identity int) bool { return !admits(identity) })
			a.Networks, a.PriorityClasses = append(a.Networks, n), append(a.PriorityClasses, n.PriorityClasses...)
			a.PublicReceivesWarnings = a.PublicReceivesWarnings || closure == open
			a.PublicMayConnect = a.PublicMayConnect || admits(publicIdentity)
		}
	}
	slices.Sort(a.PriorityClasses)
	a.PriorityClasses = slices.Compact(a.PriorityClasses)
	return a
}

// A closure is what keeps the public from camping on a cell (TS 38.304 5.3.1, TS 38.331 5.2.2.4.2).
type closure int

const (
	open closure = iota
	cellBarred
	closedGroup
	otherUse
	noTrackingArea
	operatorUse
)

var states = [...]string{"open", "barred", "closed-group", "reserved", "no-tracking-area", "reserved"}

func closureOf(sib1 *rrc.SIB1, n rrc.Network, barred bool) closure {
	switch {
	case barred:
		return cellBarred
	case sib1.ReservedForFutureUse, sib1.ReservedForOtherUse && !sib1.NonPublic:
		return otherUse
	case sib1.ReservedForOtherUse:
		return closedGroup
	case n.TAC == nil && !n.TACList:
		return noTrackingArea
	case n.Reserved:
		return operatorUse
	}
	return open
}
