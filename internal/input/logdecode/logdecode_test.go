package logdecode

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/rrcenc"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

// palette holds three cells' SIB1s, their SIB2, paging, and the halves of two warnings.
func palette() (lines []string) {
	for id := range 3 {
		schedule := []rrc.SchedulingInfo{{PeriodFrames: 8, SIBs: []int{10 + id}}}
		sib1 := rrc.SIB1{PLMNs: []rrc.PLMN{{MCC: "001", MNC: "01"}}, CellID: id, Band: 3, SIWindowMS: 20, Schedule: schedule}
		lines = append(lines, fmt.Sprintf("%x", rrcenc.SIB1(&sib1)))
	}
	for serial := range 2 {
		for _, half := range rrcenc.Split(rrc.Segment{SIB: 12, MessageID: 4380, Serial: serial, DCS: new(1), Data: []byte{1, 2}}, 1) {
			lines = append(lines, fmt.Sprintf("%x", rrcenc.SI(rrcenc.Segment(half))))
		}
	}
	sib2 := rrcenc.SI(rrcenc.SIB2(rrc.SIB2{ModificationCoeff: 2, PagingCycle: 32, NB: 32}))
	return append(lines, fmt.Sprintf("%x", sib2), fmt.Sprintf("pcch %x", rrcenc.Paging(rrc.Paging{CMAS: true})))
}

// However a modem wanders, no cell reports a warning twice, and none joins another's segments.
func FuzzWandering(f *testing.F) {
	f.Add([]byte{0, 3, 4, 1, 3, 0, 4, 3, 4, 2, 8, 5, 7, 1, 4, 6})
	lines := palette()
	f.Fuzz(func(t *testing.T, picks []byte) {
		var log strings.Builder
		picks = slices.Clone(picks[:min(len(picks), 200)])
		for i, pick := range picks {
			picks[i] = pick % byte(len(lines))
			fmt.Fprintf(&log, "t=%d %s\n", i, lines[picks[i]])
		}
		reported := map[[2]int]bool{}
		_ = Run(t.Context(), strings.NewReader(log.String()), Options{}, func(e event.Event) { // an empty log fails
			w, ok := e.(*event.Warning)
			if !ok {
				return
			}
			if reported[[2]int{w.Carrier, w.Serial}] {
				t.Errorf("reported again: %+v", w)
			}
			reported[[2]int{w.Carrier, w.Serial}] = true
			named := map[byte]bool{}
			for _, pick := range picks[int(min(w.SegmentT[0], w.SegmentT[1])):int(w.T)] {
				if pick < 3 {
					named[pick] = true
				}
			}
			if len(named) > 1 {
				t.Errorf("joined across a move: %+v", w)
			}
		})
	})
}
