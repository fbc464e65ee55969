package console

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/units"
)

var lossReasons = map[string]string{
	"signal":     "the signal is gone",
	"shed":       "dropped, since the machine cannot keep up",
	"retuned":    "the radio was retuned",
	"reselected": "the modem moved to another",
}

// cellLine puts news of a cell in one line, or returns none for another kind of event.
func cellLine(e event.Event) (style, string) {
	switch e := e.(type) {
	case *event.Cell:
		return plain, join(", ",
			fmt.Sprintf("cell found, %g MHz %s", lte.ChannelHz(e.PRB)/1e6, strings.ToUpper(e.Duplex)), count(e.Ports, "antenna port"),
			when(e.CP == "extended", "extended prefix"), "SNR "+units.DB(e.SNRdB),
			fmt.Sprintf("%+.1f kHz from the centre", e.OffsetHz/1e3), when(e.Mirrored, "I and Q swapped"))
	case *event.CellLost:
		return amber, join(", ", "cell lost", cmp.Or(lossReasons[e.Reason], e.Reason))
	case *event.SIB1:
		warningSIBs := slices.DeleteFunc(slices.Clone(e.SIBs), func(sib int) bool { return sib < 10 || sib > 12 })
		return plain, fmt.Sprintf("network %s, band %d, TAC %d, cell identity %d, value tag %d%s; %s",
			list(e.PLMNs), e.Band, e.TAC, e.CellID, e.ValueTag, when(e.Barred, ", barred"),
			cmp.Or(when(len(warningSIBs) > 0, "warnings scheduled in %s", list(each(warningSIBs, sibName))), "no warning scheduled"))
	case *event.Access:
		if !e.PublicReceivesWarnings {
			return amber, accessSentence(e)
		}
		return plain, accessSentence(e)
	case *event.Paging:
		return plain, "paging announces " + flags(e.ETWS, e.CMAS, e.SIChange)
	case *event.Block:
		return faint, join(" ", e.Channel, "block", when(e.SFN >= 0, "%d.%d", e.SFN, e.Subframe), e.Hex,
			when(e.ETWS || e.CMAS || e.SIChange, "announcing %s", flags(e.ETWS, e.CMAS, e.SIChange)))
	}
	return plain, ""
}

func sibName(number int) string { return fmt.Sprintf("SIB%d", number) }

func flags(etws, cmas, siChange bool) string {
	return join(" and ", when(etws, "an ETWS warning"), when(cmas, "a CMAS warning"), when(siChange, "new system information"))
}

var accessCauses = map[string]string{
	"barred":        "the cell is barred",
	"reserved":      "reserved for operator use",
	"closed-group":  "closed subscriber group",
	"access-barred": "access barring",
	"throttled":     "access barring holds some back",
	"open":          "open",
}

// accessSentence tells apart a cell that keeps its warnings from the public and one that only keeps them from connecting.
func accessSentence(a *event.Access) string {
	sentence := "ordinary phones are warned here and may connect"
	if !a.PublicReceivesWarnings {
		sentence = "ordinary phones are NOT warned here and cannot connect"
	} else if !a.PublicMayConnect {
		sentence = "ordinary phones are warned here but cannot connect"
	}
	if causes := slices.Compact(each(a.Networks, func(n event.NetworkAccess) string { return accessCauses[n.State] })); len(causes) > 1 {
		sentence += " (" + strings.Join(each(a.Networks, func(n event.NetworkAccess) string { return n.PLMN + ": " + accessCauses[n.State] }), "; ") + ")"
	} else if len(causes) == 1 && causes[0] != "open" {
		sentence += " (" + causes[0] + ")"
	}
	switch {
	case a.PublicMayConnect:
		return sentence
	case len(a.PriorityClasses) == 0:
		return sentence + "; nor can any priority class"
	case len(a.PriorityClasses) == 1:
		return sentence + "; priority class " + numbers(a.PriorityClasses) + " can"
	}
	return sentence + "; priority classes " + numbers(a.PriorityClasses) + " can"
}

func statusLine(s *event.Status) string {
	cells := each(s.Cells, func(c event.CellSignal) string {
		return cellName(event.CellName{PCI: &c.PCI, FreqHz: c.FreqHz, Carrier: c.Carrier}) + " at " + units.DB(c.SNRdB)
	})
	return fmt.Sprintf("watching %s; level %sFS; %s", cmp.Or(list(cells), "no cell"), units.DB(s.LevelDBFS), reception(s.Blocks, s.BlocksFailed, s.SamplesLost))
}

func reception(blocks, failed int, samplesLost int64) string {
	return join(", ", count(blocks, "block")+" decoded", when(failed > 0, "%d failed", failed), when(samplesLost > 0, "%d samples lost", samplesLost))
}
