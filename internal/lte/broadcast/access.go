package broadcast

import (
	"slices"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

// publicClass stands for the access classes 0 to 9.
const publicClass = 0

// camps reports whether a phone may camp on a cell, if only for limited
// service, in which it still reads warnings (TS 36.304 4.3 and 5.3.1).
func camps(a *rrc.Admission) bool {
	return a != nil && !a.Barred && slices.ContainsFunc(a.PLMNs, func(p rrc.PLMN) bool { return !p.Reserved })
}

// audience reports whether any of the public's phones may camp on a cell and, if not all of them, which.
func audience(sib1 *rrc.SIB1) (warned bool, only []string) {
	if camps(&rrc.Admission{Barred: sib1.Barred, PLMNs: sib1.PLMNs}) {
		return true, nil
	}
	for i, a := range [...]*rrc.Admission{sib1.CRS, sib1.Core5G, sib1.Core5GCRS, sib1.NTN} {
		if camps(a) {
			only = append(only, [...]string{"crs", "5gc", "5gc-crs", "ntn"}[i])
		}
	}
	return only != nil, only
}

// shutOut says why no phone of the public may camp on a cell, or is empty.
func shutOut(sib1 *rrc.SIB1) string {
	if warned, _ := audience(sib1); warned || sib1.Partial {
		return ""
	}
	why := "reserved for operator use in every PLMN"
	if sib1.Barred {
		why = "barred"
	}
	if sib1.CRS != nil || sib1.Core5G != nil || sib1.NTN != nil {
		why += ", and shut to the phones that read SIB1's later access fields too"
	}
	return why
}

func accessOf(sib1 *rrc.SIB1, sib2 *rrc.SIB2) *event.Access {
	a := &event.Access{PriorityClasses: []int{}}
	a.PublicReceivesWarnings, a.OnlyPhones = audience(sib1)
	for i, plmn := range sib1.PLMNs {
		n := network{sib1, plmn, sib2.Barring}
		if own, ok := sib2.PLMNBarring[i]; ok { // TS 36.331 5.3.3.2
			n.barring = own
		}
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
	return letsThrough(n.barring.Signalling, class) && letsThrough(n.barring.Data, class)
}

// letsThrough reports whether a phone of an access class has any chance to connect.
func letsThrough(c *rrc.BarringConfig, class int) bool {
	return c == nil || c.Percent > 0 || class >= 11 && c.Special>>(15-class)&1 == 0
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
