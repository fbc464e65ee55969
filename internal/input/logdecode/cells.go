package logdecode

import (
	"fmt"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rrclog"
	lte "github.com/lte-warnmon/lte-warnmon/internal/lte/broadcast"
	"github.com/lte-warnmon/lte-warnmon/internal/nr"
	nrbroadcast "github.com/lte-warnmon/lte-warnmon/internal/nr/broadcast"
	"github.com/lte-warnmon/lte-warnmon/internal/warning"
)

// maxCells is the most cells that one log may hold.
const maxCells = 1024

// A cell is one cell of the log, with the reader for its radio technology.
type cell struct {
	*warning.Cell
	lte *lte.Reader
	nr  *nrbroadcast.Reader

	header event.Header
	// id is the latest that a SIB1 gave, and t the time of the latest message.
	id    identity
	t     float64
	heard bool // something of it could be read
}

// A place is where a log puts a message.
type place struct {
	isNR         bool
	carrier, pci int
}

// newCell numbers a cell after its log's channel, if no other has that number.
func (r *run) newCell(p place) (*cell, error) {
	if len(r.cells) == maxCells {
		return nil, fmt.Errorf("the log has more than %d cells", maxCells)
	}
	c := &cell{header: event.Header{Carrier: r.carrierNumber(p)}, t: -1}
	if p.pci >= 0 {
		c.header.PCI = &p.pci
	}
	c.Cell = warning.NewCell(warning.Options{Position: r.opt.Position}, func(e event.Event) { r.emitFor(c, e) })
	if p.isNR {
		c.header.RAT, c.nr = event.NR, nrbroadcast.NewReader(c.Cell)
	} else {
		c.lte = lte.NewReader(c.Cell)
	}
	r.cells = append(r.cells, c)
	return c, nil
}

// carrierNumber counts a log's channels and, where it gives no PCIs, each further cell on one.
func (r *run) carrierNumber(p place) int {
	number, known := r.carriers[p.carrier]
	if !known || p.pci < 0 && r.camps[p].current != nil {
		number = r.numbered
		r.numbered++
	}
	if !known {
		r.carriers[p.carrier] = number
	}
	return number
}

// moment says when a message came, and how far that and its cell can be trusted.
func (c *cell) moment(m rrclog.Message, cell warning.Attribution) warning.Moment {
	// A clock that has fallen, or a modem's that stands still, is no evidence.
	untimed := m.T < c.t || m.Modem && m.T == c.t
	c.t = max(c.t, m.T)
	return warning.Moment{T: c.t, SFN: m.SFN, Subframe: m.Subframe, Combined: untimed, Cell: cell}
}

// deliver passes a message to the cell, and describes it.
func (c *cell) deliver(m rrclog.Message, at warning.Moment) (*event.Block, error) {
	switch m.Channel {
	case rrclog.PCCH:
		flags, err := c.lte.PCCH(at, m.Data)
		return lte.PCCHBlock(at, flags), err
	case rrclog.NRShortMessage:
		c.nr.ShortMessage(at, nr.ShortMessage(m.Data[0]))
		return nrbroadcast.ShortMessageBlock(at, nr.ShortMessage(m.Data[0])), nil
	case rrclog.NRBCCH:
		return nrbroadcast.BCCHBlock(at, m.Data), c.nr.BCCH(at, m.Data)
	}
	return lte.BCCHBlock(at, m.Data), c.lte.BCCH(at, m.Data)
}
