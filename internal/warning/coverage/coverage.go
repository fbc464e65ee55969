// Package coverage works out who carried which warning. The summary, the page,
// the hub and the report all ask its Model, so they cannot disagree.
//
// Times are seconds since 1970.
package coverage

import (
	"cmp"
	"slices"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
)

// Limits bound a Model's memory. Past one, it forgets the oldest.
type Limits struct {
	Messages       int
	Bytes          int // of the messages
	Sensors        int // any more are ignored
	Cells          int
	CellsPerSensor int
	// Stretches is how many stretches of hearing each cell keeps, if not the usual 4096.
	Stretches int
}

// A Model takes the events of any number of sensors, each sensor's in order.
type Model struct {
	// Forget, if set, sees each message that is about to be dropped for a limit.
	Forget func(*Message)

	limits  Limits
	sensors map[string]*sensor
	order   []*sensor
	clocks  int

	cells, cellsSeen int

	messages        []*Message // in the order in which they were first reported
	index           map[clue][]*Message
	bytes, lastID   int
	messagesDropped int
}

// New returns an empty Model.
func New(limits Limits) *Model {
	return &Model{limits: limits, sensors: map[string]*sensor{}, index: map[clue][]*Message{}}
}

// Seconds returns t as the Model counts time.
func Seconds(t time.Time) float64 { return float64(t.UnixMicro()) / 1e6 }

// Time undoes Seconds.
func Time(s float64) time.Time { return time.UnixMicro(int64(s*1e6 + 0.5)).UTC() }

// Add takes an event, and returns the cell that it concerns, if any.
// recorded places an input that has no clock: it is when the event was stored.
func (m *Model) Add(e event.Event, recorded time.Time) *Cell {
	h := e.Head()
	s := m.sensor(h.Sensor)
	if s == nil {
		return nil
	}
	switch e := e.(type) {
	case *event.Advice:
	case *event.Radio:
		if in := s.inputs[h.Input]; in != nil && e.State == "down" {
			s.loseCells(in)
		}
	case *event.Status:
		m.status(s, e, recorded)
	case *event.Summary:
		s.finish(h)
	default:
		c := m.cell(s, KeyOf(h), OriginOf(e))
		at := m.place(s, h, recorded, e.Kind() == "cell" && c.found != nil && c.Followed())
		c.take(e, s.inputs[h.Input], at)
		m.takeWarning(e, c, at)
		m.trim()
		return c
	}
	return nil
}

// status keeps the cells that it lists, and loses the others of its input.
func (m *Model) status(s *sensor, e *event.Status, recorded time.Time) {
	if in := s.inputs[e.Input]; e.T == 0 && len(e.Cells) == 0 || in != nil && in.overtook(e.Head()) {
		return
	}
	var listed []*Cell
	for _, signal := range e.Cells[:min(len(e.Cells), m.limits.CellsPerSensor)] {
		listed = append(listed, m.cell(s, SignalKey(e, signal), event.Origin{}))
	}
	for _, c := range s.cells {
		if c.Input == e.Input && !slices.Contains(listed, c) {
			c.lose()
		}
	}
	at := m.place(s, e.Head(), recorded, false)
	for _, c := range listed {
		c.follow(s.inputs[e.Input], at)
	}
}

// EndRuns says that every sensor's run is over, for when one may have left no summary.
func (m *Model) EndRuns() {
	for _, s := range m.order {
		s.end()
	}
}

// Messages returns the messages in the order in which they were first reported. The next Add may change the slice.
func (m *Model) Messages() []*Message { return m.messages }

// Cells returns the cells, sensor by sensor.
func (m *Model) Cells() []*Cell {
	cells := make([]*Cell, 0, m.cells)
	for _, s := range m.order {
		cells = append(cells, s.cells...)
	}
	return cells
}

// CellsOf returns one sensor's cells. The next Add may change the slice.
func (m *Model) CellsOf(sensor string) []*Cell {
	if s := m.sensors[sensor]; s != nil {
		return s.cells
	}
	return nil
}

// Dropped returns how many messages and cells were forgotten for a limit.
func (m *Model) Dropped() (messages, cells int) { return m.messagesDropped, m.cellsSeen - m.cells }

func (m *Model) sensor(name string) *sensor {
	s := m.sensors[name]
	if s == nil && len(m.sensors) < m.limits.Sensors {
		s = &sensor{inputs: map[string]*input{}, byPCI: map[int][]*Cell{}}
		m.sensors[name], m.order = s, append(m.order, s)
	}
	return s
}

// cell finds or adds a cell. A PCI is used again some way off, so a key
// names another cell once its SIB1 gives another identity.
func (m *Model) cell(s *sensor, key CellKey, id event.Origin) *Cell {
	namesakes := s.byPCI[key.PCI]
	var found *event.Cell // one that was taken for a namesake's, before SIB1 came
	for i, c := range slices.Backward(namesakes) {
		if !c.Same(key) {
			continue
		}
		if c.mayBe(id) {
			copy(namesakes[i:], namesakes[i+1:])
			namesakes[len(namesakes)-1] = c
			c.found = cmp.Or(found, c.found)
			return c
		}
		if c.Followed() {
			found = c.found
		}
		c.lose()
	}
	if n := len(s.cells); n >= m.limits.CellsPerSensor || n > 0 && m.cells >= m.limits.Cells {
		s.dropCell()
		m.cells--
	}
	c := &Cell{CellKey: key, found: found, room: cmp.Or(m.limits.Stretches, usualStretches)}
	s.cells, s.byPCI[key.PCI] = append(s.cells, c), append(s.byPCI[key.PCI], c)
	m.cells++
	m.cellsSeen++
	return c
}

// OriginOf returns what an event says of whose cell it is.
func OriginOf(e event.Event) event.Origin {
	switch e := e.(type) {
	case *event.SIB1:
		origin := event.Origin{PLMNs: e.PLMNs, CellID: new(int64(e.CellID))}
		if !e.NoTAC {
			origin.TAC = new(e.TAC)
		}
		return origin
	case *event.Warning:
		return e.Origin
	case *event.Finding:
		return e.Origin
	case *event.Heard:
		return e.Origin
	}
	return event.Origin{}
}

func (m *Model) trim() {
	for len(m.messages) > m.limits.Messages || m.bytes > m.limits.Bytes && len(m.messages) > 0 {
		oldest := m.messages[0]
		if m.Forget != nil {
			m.Forget(oldest)
		}
		m.unindex(oldest)
		for _, s := range oldest.Sightings {
			m.bytes -= s.bytes
			s.Cell.release(s)
		}
		m.messages[0], m.messages = nil, m.messages[1:]
		m.messagesDropped++
	}
}

// sortedBy returns a copy of items, in the order of a key.
func sortedBy[T any](items []T, key func(T) float64) []T {
	return slices.SortedStableFunc(slices.Values(items), func(a, b T) int { return cmp.Compare(key(a), key(b)) })
}
