package logdecode

import (
	"slices"

	"github.com/lte-warnmon/lte-warnmon/internal/input/rrclog"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

// camps tells apart the cells of a log without PCIs, such as QCSuper's. A modem
// reads one cell at a time, so each message is of the latest SIB1's cell.
type camps struct {
	known   []camp      // by the number that events give as the carrier
	current map[int]int // that number, by the log's channel
}

type camp struct {
	channel int
	id      rrc.GlobalID // zero until a SIB1 gives it
}

// place returns the carrier number of a message, and that of the cell that the modem was on before it.
func (c *camps) place(m rrclog.Message) (now, before int) {
	first := slices.IndexFunc(c.known, func(k camp) bool { return k.channel == m.Carrier })
	if first < 0 {
		first, c.known = len(c.known), append(c.known, camp{channel: m.Carrier})
		c.current[m.Carrier] = first
	}
	if m.PCI >= 0 {
		return first, first
	}
	before = c.current[m.Carrier]
	if sib1 := sib1Of(m); sib1 != nil {
		c.current[m.Carrier] = c.number(camp{m.Carrier, sib1.GlobalID()}, first)
	}
	return c.current[m.Carrier], before
}

// number finds or adds a cell. The first that a channel names takes over what came before its SIB1.
func (c *camps) number(cell camp, first int) int {
	if c.known[first].id == (rrc.GlobalID{}) {
		c.known[first] = cell
	}
	if i := slices.Index(c.known, cell); i >= 0 {
		return i
	}
	if len(c.known) >= maxCells {
		return -1 // no cell has it, and no more are admitted
	}
	c.known = append(c.known, cell)
	return len(c.known) - 1
}

func sib1Of(m rrclog.Message) *rrc.SIB1 {
	if m.Paging || len(m.Data) == 0 || !rrc.IsSIB1(m.Data) {
		return nil
	}
	bcch, _ := rrc.DecodeBCCH(m.Data) // the cell's layer reports the error
	return bcch.SIB1
}
