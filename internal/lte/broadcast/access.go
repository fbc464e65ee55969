package broadcast

import (
	"slices"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

// publicClass stands for the access classes 0 to 9.
const publicClass = 0

// warnsPublic reports whether an ordinary phone may camp on a cell, if only for
// limited service, in which it still reads warnings (TS 36.304 4.3 and 5.3.1).
func warnsPublic(sib1 *rrc.SIB1) bool {
	return !sib1.Barred && slices.ContainsFunc(sib1.PLMNs, func(p rrc.PLMN) bool { return !p.Reserved })
}

func accessOf(sib1 *rrc.SIB1, sib2 *rrc.SIB2) *event.Access {
	a := &event.Access{PublicReceivesWarnings: warnsPublic(sib1), PriorityClasses: []int{}}
	for i, plmn := range sib1.PLMNs {
		n := network{sib1, plmn, sib2.BarringFor(i)}
		classes := slices.DeleteFunc([]int{11, 12, 13, 14, 15}, func(class int) bool { return !n.admits(class) })
		a.Networks = append(a.Networks, event.NetworkAccess{PLMN: plmn.String(), State: n.state(), PriorityClasses: classes})
		a.PublicMayConnect = a.PublicMayConnect || n.admits(publicClass)
		a.PriorityClasses = append(a.PriorityClasses, classes...)
	}
	slices.Sort(a.PriorityClasses)
	a.PriorityClasses = slices.Compact(a.PriorityClasses)
	return a
}

// A network is one PLMN's share of a cell.
type network struct {
	cell    *rrc.SIB1
	plmn    rrc.PLMN
	barring rrc.Barring
}

// admits reports whether a class may both register and send data (TS 36.304 5.3.1, TS 36.331 5.3.3.11).
func (n network) admits(class int) bool {
	if n.cell.Barred || n.cell.CSG || n.plmn.Reserved && class != 11 && class != 15 {
		return false
	}
	return n.barring.Signalling.Admits(class) && n.barring.Data.Admits(class)
}

func (n network) state() string {
	switch {
	case n.cell.Barred:
		return "barred"
	case n.plmn.Reserved:
		return "reserved"
	case n.cell.CSG:
		return "closed-group"
	case !n.admits(publicClass):
		return "access-barred"
	case n.barring.Signalling != nil || n.barring.Data != nil:
		return "throttled"
	}
	return "open"
}
