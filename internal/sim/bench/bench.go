// Package bench measures what the receiver costs on this machine, with a test cell in memory.
package bench

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/input/stream"
	"github.com/lte-warnmon/lte-warnmon/internal/lte"
	"github.com/lte-warnmon/lte-warnmon/internal/sim/testcell"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/cbs"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// A Case is what a radio hears.
type Case struct {
	Name string
	Rate float64
	PRB  int // of a loaded LTE cell that sends a warning, or 0 for noise alone
}

// Cases go from the usual work of a sensor to its hardest.
var Cases = []Case{
	{"5 MHz LTE cell", 7.68e6, 25},
	{"20 MHz LTE cell", 19.2e6, 100},
	{"20 MHz LTE cell", 20e6, 100},
	{"no cell", 20e6, 0},
}

const (
	snrDB = 12
	// runs is how often a case is decoded. The median leaves out the first, which builds the tables.
	runs = 3
	// piece is how much is recorded between looks at the context.
	piece = 20 * time.Millisecond
)

var errMissed = errors.New("the test cell's warning was not received")

// Load returns the share of one core that it takes to keep up with the case,
// over so much signal. The search for the cell is included.
func (c Case) Load(ctx context.Context, length time.Duration) (float64, error) {
	info, raw, err := c.Record(ctx, length)
	if err != nil {
		return 0, err
	}
	loads := make([]float64, runs)
	for i := range loads {
		start := CPUTime()
		warned, err := decode(ctx, info, raw)
		if err != nil {
			return 0, err
		}
		if c.PRB > 0 && !warned {
			return 0, errMissed
		}
		loads[i] = (CPUTime() - start).Seconds() / length.Seconds()
	}
	slices.Sort(loads)
	return loads[runs/2], nil
}

// Record returns so much of the signal, as signed bytes.
func (c Case) Record(ctx context.Context, length time.Duration) (info sdr.Info, raw []byte, err error) {
	var cells []testcell.Config
	if c.PRB > 0 {
		data, err := cbs.Encode("This is a test. No action is required.", cbs.DefaultDCS, "")
		if err != nil {
			return info, nil, err
		}
		monthlyTest := testcell.Warning{SIB: 12, MessageID: 4380, Serial: 0x4010, DCS: cbs.DefaultDCS, Data: data}
		cells = append(cells, testcell.Config{Cell: lte.Cell{PCI: 301, PRB: c.PRB, Ports: 2}, Filler: true, Script: []testcell.Warning{monthlyTest}})
	}
	air, err := testcell.New(testcell.Radio{Rate: c.Rate, Format: sdr.CS8, SNRdB: snrDB}, cells...)
	if err != nil {
		return info, nil, err
	}
	info = air.Info()
	raw = make([]byte, 0, int((length+piece).Seconds()*c.Rate)*info.Format.Size())
	for ; length > 0 && err == nil; length -= piece {
		var samples []byte
		samples, err = air.Record(min(length, piece))
		raw, err = append(raw, samples...), errors.Join(err, ctx.Err())
	}
	return info, raw, err
}

func decode(ctx context.Context, info sdr.Info, raw []byte) (warned bool, err error) {
	decoder, err := stream.NewDecoder(info, stream.DecoderOptions{}, func(e event.Event) {
		_, isWarning := e.(*event.Warning)
		warned = warned || isWarning
	})
	if err != nil {
		return false, err
	}
	for len(raw) > 0 && err == nil {
		n := copy(decoder.Space(), raw)
		raw, err = raw[n:], errors.Join(decoder.Commit(n/info.Format.Size()), ctx.Err())
	}
	decoder.Close()
	return warned, err
}
