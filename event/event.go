// Package event defines what a monitor reports: cells, their system
// information, warnings and findings. The field tags give each event's JSON form.
package event

import "time"

// An Event is a pointer to one of this package's event structs. Consumers
// share it and must not change it.
type Event interface {
	// Kind is the event's name in JSON, such as "warning".
	Kind() string
	// Head returns the fields that every event has.
	Head() *Header
}

// NR is the Header.RAT of a 5G NR cell.
const NR = "nr"

// Header says when and where an event happened.
type Header struct {
	// T is the seconds from the start of the input to the subframe that caused the event.
	T float64 `json:"t"`
	// Time is the wall clock at T, where the input gives it.
	Time time.Time `json:"time,omitzero"`
	// RAT is NR for a 5G cell, and empty for an LTE cell.
	RAT string `json:"rat,omitempty"`
	// PCI is the physical cell identity, where the event concerns one cell.
	PCI *int `json:"pci,omitempty"`
	// FreqHz is the cell's carrier frequency, where the input's is known.
	FreqHz float64 `json:"freq_hz,omitempty"`
	// Carrier tells apart cells that share a PCI: it numbers the carriers of
	// one input from 0, in the order found. In a log without PCIs it numbers the cells.
	Carrier int `json:"carrier,omitempty"`
	// Input names the radio, where a run has several.
	Input string `json:"input,omitempty"`
	// Sensor names the site, in events that passed through a hub.
	Sensor string `json:"sensor,omitempty"`
	// ClockOffsetS is how far that sensor's clock was ahead of the hub's, which has taken it off Time.
	ClockOffsetS float64 `json:"clock_offset_s,omitempty"`
}

// A CellName holds the fields of a Header that identify a cell.
type CellName struct {
	RAT     string  `json:"rat,omitempty"`
	PCI     *int    `json:"pci,omitempty"`
	FreqHz  float64 `json:"freq_hz,omitempty"`
	Carrier int     `json:"carrier,omitempty"`
	Input   string  `json:"input,omitempty"`
	Sensor  string  `json:"sensor,omitempty"`
}

// Head returns h.
func (h *Header) Head() *Header { return h }
