package coverage

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
)

var noon = time.Date(2026, 9, 10, 12, 0, 0, 0, time.UTC)

func second(s float64) time.Time { return noon.Add(time.Duration(s * float64(time.Second))) }

// A day plays events to a model. Each sensor has one cell.
type day struct {
	*Model
	starts map[string]float64
}

func newDay() day {
	return day{New(Limits{Messages: 100, Bytes: 1 << 20, Sensors: 10, Cells: 100, CellsPerSensor: 10}), map[string]float64{}}
}

func (d day) at(sensor string, s float64) event.Header {
	return event.Header{T: s - d.starts[sensor], Time: second(s), PCI: new(1), FreqHz: 796e6, Sensor: sensor}
}

func (d day) play(events ...event.Event) {
	for _, e := range events {
		d.Add(e, e.Head().Time)
	}
}

// start begins a run. The sensor's name is also that of its cell's network.
func (d day) start(sensor string, s float64, sibs ...int) {
	d.starts[sensor] = s
	d.play(&event.Cell{Header: d.at(sensor, s)}, &event.SIB1{Header: d.at(sensor, s), PLMNs: []string{sensor[:1]}, SIBs: sibs})
}

func (d day) hear(sensor string, from, to float64, unread ...int) {
	d.play(&event.Heard{Header: d.at(sensor, to), SpanS: to - from, Share: 1, LongestGapS: 0.02, Unread: unread})
}

func (d day) warn(sensor string, s float64, serial int, text string) {
	d.play(&event.Warning{Header: d.at(sensor, s), SIB: 12, MessageID: 4370, Serial: serial, Text: &text})
}

// end reports at s a warning that was last received at last.
func (d day) end(sensor string, last, s float64, serial int) {
	d.play(&event.WarningEnded{Header: d.at(sensor, s), SIB: 12, MessageID: 4370, Serial: serial, Count: 2, LastT: new(last - d.starts[sensor])})
}

func (d day) stop(sensor string, s float64) {
	d.play(&event.Summary{Header: event.Header{T: s - d.starts[sensor], Time: second(s), Sensor: sensor}})
}

// verdicts spells out each message's deliveries.
func (d day) verdicts() string {
	var messages []string
	for _, m := range d.Messages() {
		var words []string
		for _, delivery := range d.Deliveries(m) {
			word := string(delivery.Outcome)
			if delivery.Outcome == NotListening {
				word = string(delivery.Doubt)
			}
			words = append(words, fmt.Sprint(delivery.Cell.Sensor, delivery.Cell.Input, ":", word))
		}
		slices.Sort(words)
		messages = append(messages, strings.Join(words, " "))
	}
	return strings.Join(messages, " | ")
}
