package warning

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"slices"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/cbs"
)

func (c content) scheme() int {
	if c.dcs == nil {
		return cbs.DefaultDCS
	}
	return *c.dcs
}

// report emits a whole warning, however broken its content, and then what is wrong with that.
func (c *Cell) report(m *message, whole content) {
	w := c.outline(m)
	if m.kind == Primary {
		w.ETWS = cbs.PrimaryETWS(int(binary.BigEndian.Uint16(whole.data)))
		w.Security = hex.EncodeToString(m.current[0].Security)
		c.emit(w)
		return
	}
	w.ETWS = cbs.SecondaryETWS(m.id, cbs.Serial(m.serial))
	w.Segments = len(m.current)
	for _, s := range m.current {
		w.SegmentT = append(w.SegmentT, s.firstAt)
	}
	contentErr, areaErr := readContent(w, whole), readArea(w, whole.area, w.Position)
	c.emit(w)
	if contentErr != nil {
		c.accuse(m, badContent, fmt.Sprintf("has content that phones may refuse: %v", contentErr))
	}
	if areaErr != nil {
		c.accuse(m, badArea, fmt.Sprintf("has an area that phones cannot use, so they show it everywhere: %v", areaErr))
	}
}

// outline returns what a warning's identifier, serial number and cell say of it.
func (c *Cell) outline(m *message) *event.Warning {
	class, serial := cbs.Classify(m.id), cbs.Serial(m.serial)
	w := &event.Warning{
		Header: c.header(), Origin: c.origin(), SIB: c.std.SIBs[m.kind], MessageID: m.id, Serial: m.serial,
		Scope: serial.Scope(), MessageCode: serial.MessageCode(), Update: serial.Update(),
		Category: class.Category, EUAlert: class.EUAlert, KPAS: class.KPAS, AdditionalLanguage: class.Base != m.id,
		Severity: class.Severity, Urgency: class.Urgency, Certainty: class.Certainty,
		Title: c.info.country.Title(m.id, m.kind == Primary), Display: c.info.country.Display(m.id),
		AfterPagingS: c.afterPaging(m), MCC: c.info.mcc(),
	}
	if len(m.contents) > 1 {
		w.Caveats = []string{"Its serial number was used for another content, and a phone that showed that one may ignore this."}
	}
	if m.startedAfter != never && len(m.contents) == 1 {
		w.AbsentT = new(m.startedAfter)
	}
	return w
}

func readContent(w *event.Warning, whole content) error {
	w.Data, w.DCS = hex.EncodeToString(whole.data), whole.dcs
	if w.MessageID == cbs.TriggerID {
		trigger, err := cbs.DecodeTrigger(whole.data)
		w.RefersTo, w.SharedArea = trigger.RefersTo, trigger.SharedArea
		return err
	}
	pages, err := cbs.Decode(whole.data, whole.scheme())
	w.Text, w.Language, w.Encoding = pages.Text, pages.Language, string(pages.Encoding)
	w.Pages, w.SplitCharacter, w.Caveats = pages.Pages, pages.Split, append(w.Caveats, pages.Caveats...)
	return err
}

func readArea(w *event.Warning, data []byte, position *event.Point) error {
	area, err := cbs.DecodeArea(data)
	w.AreaData, w.Areas, w.MaxWaitS = hex.EncodeToString(data), area.Shapes, area.MaxWaitS
	if position != nil && len(area.Shapes) > 0 {
		w.Inside = new(area.Contains(*position))
	}
	return err
}

// abandon discards an unfinished assembly, and shows what it had.
func (c *Cell) abandon(m *message, when string) {
	if c.settleHead(m); !m.unfinished() {
		return
	}
	if !slices.ContainsFunc(m.earlier[:], m.current.within) {
		c.reportIncomplete(m, when)
		c.judgeSegments(m)
	}
	m.current = nil
}

func (c *Cell) reportIncomplete(m *message, when string) {
	missing := m.current.missing()
	gaps := fmt.Sprintf("the segments numbered %v", missing)
	if len(missing) == 1 {
		gaps = fmt.Sprintf("segment %d", missing[0])
	}
	if !m.current.hasLast() {
		gaps += ", and none was marked as the last"
	}
	f := c.finding(m, incomplete, fmt.Sprintf("was not received whole %s, whether through the network or weak reception: it lacks %s", when, gaps))
	if f == nil {
		return
	}
	f.Missing = append([]int{}, missing...)
	if start := m.current.join(); m.id != cbs.TriggerID {
		pages, _ := cbs.Decode(start.data, start.scheme()) // the error is that it is cut short
		f.Text = pages.Text
	}
	c.emit(f)
}
