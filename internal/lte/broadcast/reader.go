// Package broadcast reads an LTE cell's RRC messages, for the MAC and for the warning layer.
package broadcast

import (
	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/warning"
	"github.com/lte-warnmon/lte-warnmon/rrc"
)

// A Reader takes one cell's blocks: see BCCH, PCCH, Subframe, SIB1 and SIB2.
type Reader struct{ *warning.Cell }

// NewReader returns a Reader that passes what it reads to layer.
func NewReader(layer *warning.Cell) *Reader { return &Reader{layer} }

// BCCHBlock returns the event for a block of system information, which is not empty.
func BCCHBlock(at warning.Moment, block []byte) *event.Block { return warning.BCCHBlock(at, block) }

// PCCHBlock returns the event for a paging block.
func PCCHBlock(at warning.Moment, flags rrc.Paging) *event.Block { return warning.PCCHBlock(at, flags) }
