package stream

import (
	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/rat"
	lte "github.com/lte-warnmon/lte-warnmon/internal/lte/receiver"
	nr "github.com/lte-warnmon/lte-warnmon/internal/nr/receiver"
)

// newReceivers returns a receiver for each technology that opt asks for.
func newReceivers(in *rat.Input, opt DecoderOptions) (receivers []rat.Receiver) {
	if opt.RAT != event.NR {
		receivers = append(receivers, lte.New(in, opt.Options))
	}
	if opt.RAT != "lte" {
		receivers = append(receivers, nr.New(in, opt.Options))
	}
	return receivers
}
