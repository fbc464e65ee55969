package broadcast

import (
	"slices"
	"strings"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/lte/rrcenc"
	"github.com/lte-warnmon/lte-warnmon/internal/warning"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/cbs"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

const day = 24 * 3600

// A bench is a Reader, its layer, and the events that it has given.
type bench struct {
	*Reader
	layer  *warning.Cell
	now    float64 // the latest time given
	events []event.Event
}

func newBench() *bench {
	b := new(bench)
	b.layer = warning.NewCell(warning.Options{}, func(e event.Event) { b.events = append(b.events, e) })
	b.Reader = NewReader(b.layer)
	return b
}

// log gives the cell messages as a modem's log would.
func (b *bench) log(t float64, blocks ...[]byte) *bench {
	b.now = t
	for _, block := range blocks {
		if err := b.BCCH(warning.Moment{T: t, SFN: -1}, block); err != nil {
			panic(err)
		}
	}
	return b
}

func (b *bench) page(t float64, p rrc.Paging) {
	if _, err := b.PCCH(warning.Moment{T: t, SFN: -1}, rrcenc.Paging(p)); err != nil {
		panic(err)
	}
}

func all[E event.Event](b *bench) (found []E) {
	for _, e := range b.events {
		if e, ok := e.(E); ok {
			found = append(found, e)
		}
	}
	return found
}

func (b *bench) texts() (texts []string) {
	for _, w := range all[*event.Warning](b) {
		if w.Text != nil {
			texts = append(texts, *w.Text)
		}
	}
	return texts
}

func (b *bench) rules() (names []string) {
	for _, f := range all[*event.Finding](b) {
		names = append(names, f.Rule)
	}
	return names
}

// expect closes the cell and compares its warnings and findings.
func (b *bench) expect(t *testing.T, texts []string, rules ...string) {
	t.Helper()
	b.layer.Close(b.now)
	if !slices.Equal(b.texts(), texts) || !slices.Equal(b.rules(), rules) {
		t.Errorf("got warnings %.12q and findings %v; want %.12q and %v", b.texts(), b.rules(), texts, rules)
	}
}

// Each text fills a page, so that it differs from the other in every segment.
var alpha, bravo = strings.Repeat("Alpha ", 15), strings.Repeat("Bravo ", 15)

// cut cuts a text into three.
func cut(sib, id, serial int, text string) []rrc.Segment {
	data, err := cbs.Encode(text, 1, "")
	if err != nil {
		panic(err)
	}
	return rrcenc.Split(rrc.Segment{SIB: sib, MessageID: id, Serial: serial, DCS: new(1), Data: data}, 28)
}

func encode(segments []rrc.Segment) (blocks [][]byte) {
	for _, s := range segments {
		blocks = append(blocks, rrcenc.SI(rrcenc.Segment(s)))
	}
	return blocks
}

func cmas(serial int, text string) [][]byte { return encode(cut(12, 4371, serial, text)) }

// sib1Listing has an SI message for SIB2, and one for each SIB given.
func sib1Listing(sibs ...int) *rrc.SIB1 {
	s := &rrc.SIB1{PLMNs: []rrc.PLMN{{MCC: "001", MNC: "01"}}, Band: 3, SIWindowMS: 20, Schedule: []rrc.SchedulingInfo{{PeriodFrames: 8}}}
	for _, sib := range sibs {
		s.Schedule = append(s.Schedule, rrc.SchedulingInfo{PeriodFrames: 8, SIBs: []int{sib}})
	}
	return s
}

func openSIB2() rrc.SIB2 { return rrc.SIB2{ModificationCoeff: 2, PagingCycle: 32, NB: 32} }
