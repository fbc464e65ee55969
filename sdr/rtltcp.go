package sdr

import (
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"net"
	"strconv"
	"time"

	"github.com/lte-warnmon/lte-warnmon/internal/input/gauge"
)

func init() {
	Register(Driver{Name: "rtltcp", Summary: "an RTL-SDR behind rtl_tcp", Keys: []string{"addr", "ppm", "bias"}, Open: openRTLTCP})
}

// The commands of rtl_tcp. Each is followed by a 32-bit value, and has no reply.
const (
	rtlSetFreq       = 1
	rtlSetRate       = 2
	rtlSetManualGain = 3
	rtlSetGain       = 4 // in tenths of a dB
	rtlSetPPM        = 5
	rtlSetAGC        = 8
	rtlSetBias       = 14
)

const (
	rtlMinRate, rtlMaxRate = 900_001, 3_200_000 // the server ignores other rates without a word

	rtlBlockSamples = 2048
	rtlQueueBlocks  = 1024 // about a second

	// Nothing in the stream marks where a command took effect. rtlCommandTime covers
	// its way to the tuner and the lock, and rtlSettleTime also the buffer then being filled.
	rtlCommandTime = 170 * time.Millisecond
	rtlSettleTime  = 250 * time.Millisecond
)

type rtlBlock struct {
	samples [2 * rtlBlockSamples]byte
	lost    int64 // just before them
	arrived time.Time
}

// An rtlTCP empties the socket into a queue of its own, because the server,
// left to queue, falls half a minute behind and then drops samples unannounced.
type rtlTCP struct {
	conn  net.Conn
	tuner rtlTuner
	ppm   int32
	bias  bool

	queue chan rtlBlock
	err   error // why queue is closed

	block    rtlBlock
	rest     []byte // of block.samples
	info     Info
	changed  bool
	missed   int64 // since the last sample delivered
	counting bool  // a sample has been delivered since Tune

	began time.Time // the clock
	clock *gauge.Clock
	link  gauge.Link
}

func openRTLTCP(args Args) (Radio, error) {
	bias, err := args.Bool("bias")
	if err != nil {
		return nil, err
	}
	ppm, err := strconv.Atoi(cmp.Or(args["ppm"], "0"))
	if err != nil || ppm < -400 || ppm > 400 {
		return nil, specErrorf("ppm=%s is not a whole number from -400 to 400", args["ppm"])
	}
	r := &rtlTCP{ppm: int32(ppm), bias: bias, info: Info{Format: CU8, Live: true}}
	if r.conn, err = dialServer(args, "localhost:1234"); err != nil {
		return nil, err
	}
	if r.tuner, err = readRTLGreeting(r.conn); err != nil {
		return nil, errors.Join(err, r.conn.Close())
	}
	r.queue = make(chan rtlBlock, rtlQueueBlocks)
	go r.fill()
	return r, nil
}

func (r *rtlTCP) fill() {
	defer close(r.queue)
	var block rtlBlock
	for {
		if _, r.err = io.ReadFull(r.conn, block.samples[:]); r.err != nil {
			return
		}
		block.arrived = time.Now()
		select {
		case r.queue <- block:
			block.lost = 0
		default:
			block.lost += rtlBlockSamples
		}
	}
}

func (r *rtlTCP) Limits() Limits {
	l := r.tuner.Limits
	l.Rates, l.LinkRate = r.link.Limit(l.Rates)
	return l
}

func (r *rtlTCP) Info() Info { return r.info }

func (r *rtlTCP) Tune(t Tuning) error {
	err := r.set(t)
	if err == nil {
		r.counting = false
	}
	return err
}

func (r *rtlTCP) Hop(freq, gain float64) error {
	if r.info.Rate == 0 {
		return errUntuned
	}
	return r.set(Tuning{Freq: freq, Rate: r.info.Rate, Gain: gain})
}

func (r *rtlTCP) set(t Tuning) error {
	if err := r.tuner.Check(t); err != nil {
		return err
	}
	if t.Rate < rtlMinRate || t.Rate > rtlMaxRate {
		return specErrorf("%g Msps is outside an RTL-SDR's range, from above 0.9 to 3.2 Msps", t.Rate/1e6)
	}
	rate, freq := math.Round(t.Rate), math.Round(t.Freq)
	var commands []byte
	add := func(command byte, value uint32) {
		commands = binary.BigEndian.AppendUint32(append(commands, command), value)
	}
	if r.ppm != 0 { // otherwise the server's own correction stands
		add(rtlSetPPM, uint32(r.ppm))
	}
	if r.bias {
		add(rtlSetBias, 1)
	}
	if rate != r.info.Rate {
		add(rtlSetRate, uint32(rate))
		r.clock = nil
	}
	add(rtlSetFreq, uint32(freq))
	add(rtlSetAGC, 0)
	add(rtlSetManualGain, 1)
	add(rtlSetGain, uint32(r.tuner.tenths(t.Gain)))
	if _, err := r.conn.Write(commands); err != nil {
		return err
	}
	if err := r.settle(); err != nil {
		return err
	}
	r.info.Rate, r.info.Freq, r.info.Start = rate, freq, time.Now()
	if r.changed = true; r.clock == nil {
		r.began, r.clock = r.info.Start, gauge.NewClock(gauge.Stream{Rate: rate})
	}
	return nil
}

// settle passes over samples until the commands have surely taken effect. A
// server that has fallen behind sends old samples for longer, as the clock shows.
func (r *rtlTCP) settle() error {
	for sent := time.Now(); ; {
		r.missed, r.rest = r.missed+int64(len(r.rest)/CU8.Size()), nil
		fresh := r.clock == nil || r.clock.Taken() >= (sent.Sub(r.began)+rtlCommandTime).Seconds()
		if fresh && r.block.arrived.Sub(sent) > rtlSettleTime {
			return nil
		}
		if err := r.nextBlock(); err != nil {
			return err
		}
	}
}

func (r *rtlTCP) nextBlock() error {
	var ok bool
	if r.block, ok = <-r.queue; !ok {
		return r.err
	}
	r.rest, r.missed = r.block.samples[:], r.missed+r.block.lost
	if r.clock == nil {
		return nil
	}
	// What the clock misses may be waiting in the server, so it tells of the link but is no gap.
	late, err := r.clock.Add(gauge.Block{Count: rtlBlockSamples, Skipped: r.block.lost, Arrived: r.block.arrived.Sub(r.began).Seconds()})
	r.link.Add(r.info.Rate, rtlBlockSamples+r.block.lost, late)
	return err
}

func (r *rtlTCP) Read(dst []byte) (chunk Chunk, err error) {
	switch {
	case r.info.Rate == 0:
		return chunk, errUntuned
	case len(dst) < CU8.Size():
		return chunk, io.ErrShortBuffer
	case len(r.rest) == 0:
		if err := r.nextBlock(); err != nil {
			return chunk, err
		}
	}
	if r.counting {
		chunk.Lost = r.missed
	}
	r.missed, r.counting = 0, true
	n := copy(dst[:len(dst)&^1], r.rest)
	r.rest = r.rest[n:]
	chunk.Samples, chunk.Changed, r.changed = n/CU8.Size(), r.changed, false
	return chunk, nil
}

func (r *rtlTCP) Close() error { return r.conn.Close() }
