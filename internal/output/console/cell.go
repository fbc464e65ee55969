package console

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/units"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/coverage"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/operator"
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
		return plain, Join(", ", "cell found", Layout(e), "SNR "+units.DB(e.SNRdB),
			fmt.Sprintf("%+.1f kHz from the centre", e.OffsetHz/1e3), When(e.Mirrored, "I and Q swapped"),
			When(e.NoSIB1, "with no SIB1, so it cannot warn"))
	case *event.CellLost:
		return amber, Join(", ", "cell lost", cmp.Or(lossReasons[e.Reason], e.Reason))
	case *event.SIB1:
		return plain, sib1Line(e)
	case *event.Access:
		if !e.PublicReceivesWarnings {
			return amber, accessSentence(e)
		}
		return plain, accessSentence(e)
	case *event.Paging:
		return plain, "paging announces " + flags(e.RAT, e.ETWS, e.CMAS, e.SIChange)
	case *event.Block:
		return faint, Join(" ", e.Channel, "block", When(e.SFN >= 0, "%d.%d", e.SFN, e.Subframe), e.Hex,
			When(e.ETWS || e.CMAS || e.SIChange, "announcing %s", flags(e.RAT, e.ETWS, e.CMAS, e.SIChange)))
	}
	return plain, ""
}

// Layout describes a cell's carrier.
func Layout(c *event.Cell) string {
	if c.RAT == event.NR {
		layout := fmt.Sprintf("%d kHz subcarriers", c.SCSkHz)
		if c.SSBIndex != nil {
			layout += fmt.Sprintf(", beam %d", *c.SSBIndex)
		}
		return layout
	}
	return Join(", ", fmt.Sprintf("%g MHz %s", lte.ChannelHz(c.PRB)/1e6, strings.ToUpper(c.Duplex)), Count(c.Ports, "antenna port"),
		When(c.CP == "extended", "extended prefix"))
}

func sib1Line(s *event.SIB1) string {
	nr := s.RAT == event.NR
	scheduled := each(coverage.WarningSIBs(s.RAT, s.SIBs), sibName)
	return Join(", ", "network "+List(each(s.PLMNs, networkName)), fmt.Sprintf("band %s%d", When(nr, "n"), s.Band),
		cmp.Or(When(s.NoTAC, "no TAC"), fmt.Sprintf("TAC %d", s.TAC)), fmt.Sprintf("cell identity %d", s.CellID),
		When(!nr, "value tag %d", s.ValueTag), When(s.Barred, "barred")) +
		"; " + cmp.Or(When(len(scheduled) > 0, "warnings scheduled in %s", List(scheduled)), "no warning scheduled")
}

// networkName puts the identity first, as a line of technical detail wants it.
func networkName(plmn string) string {
	name := operator.Name(plmn)
	return plmn + When(name != "", " (%s)", name)
}

func sibName(number int) string { return fmt.Sprintf("SIB%d", number) }

func flags(rat string, etws, cmas, siChange bool) string {
	warnings := Join(" and ", When(etws, "an ETWS warning"), When(cmas, "a CMAS warning"))
	if rat == event.NR && warnings != "" { // one flag stands for both
		warnings = "a warning"
	}
	return Join(" and ", warnings, When(siChange, "new system information"))
}

var accessCauses = map[string]string{
	"barred":           "the cell is barred",
	"reserved":         "reserved for operator use",
	"closed-group":     "closed subscriber group",
	"access-barred":    "access barring",
	"throttled":        "access barring holds some back",
	"no-tracking-area": "the cell has no tracking area",
	"open":             "open",
}

var phoneKinds = map[string]string{
	"ntn": "use satellites", "5gc": "use a 5G core", "crs": "cope with muted reference signals",
	"5gc-crs": "use a 5G core and cope with muted reference signals",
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
	if len(a.OnlyPhones) > 0 {
		sentence += "; only phones that " + strings.Join(each(a.OnlyPhones, func(kind string) string { return cmp.Or(phoneKinds[kind], kind) }), " or ") + " are warned"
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
		return CellName(event.CellName{RAT: c.RAT, PCI: &c.PCI, FreqHz: c.FreqHz, Carrier: c.Carrier}) + " at " + units.DB(c.SNRdB)
	})
	return fmt.Sprintf("watching %s; level %sFS; %s", cmp.Or(List(cells), "no cell"), units.DB(s.LevelDBFS), reception(s.Blocks, s.BlocksFailed, s.SamplesLost))
}

func reception(blocks, failed int, samplesLost int64) string {
	return Join(", ", Count(blocks, "block")+" decoded", When(failed > 0, "%d failed", failed), When(samplesLost > 0, "%d samples lost", samplesLost))
}
