package sdr

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"strconv"
	"time"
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

	// rtlSettleTime covers the tuner's lock and the buffer that the dongle was filling.
	// Nothing in the stream marks where a command took effect.
	rtlSettleTime = 250 * time.Millisecond
)

// rtlTuners holds the ranges of the tuner that the server's greeting names.
var rtlTuners = map[uint32]Limits{
	1: {MinFreq: 52e6, MaxFreq: 2200e6, MinGain: -1, MaxGain: 42, Gain: 24},     // E4000
	2: {MinFreq: 22e6, MaxFreq: 948.6e6, MinGain: -9.9, MaxGain: 19.2, Gain: 7}, // FC0012
	3: {MinFreq: 22e6, MaxFreq: 1100e6, MinGain: -9.9, MaxGain: 19.7, Gain: 7},  // FC0013
	4: {MinFreq: 146e6, MaxFreq: 924e6},                                         // FC2580
	5: {MinFreq: 24e6, MaxFreq: 1766e6, MaxGain: 49.6, Gain: 30},                // R820T
	6: {MinFreq: 24e6, MaxFreq: 1766e6, MaxGain: 49.6, Gain: 30},                // R828D
}

type rtlBlock struct {
	samples [2 * rtlBlockSamples]byte
	lost    int64 // just before them
}

// An rtlTCP empties the socket into a queue of its own, because the server,
// left to queue, falls half a minute behind and then drops samples unannounced.
type rtlTCP struct {
	conn   net.Conn
	limits Limits
	ppm    int32
	bias   bool

	queue chan rtlBlock
	err   error // why queue is closed

	block   rtlBlock
	rest    []byte // of block.samples
	info    Info
	changed bool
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
	if r.limits, err = readRTLGreeting(r.conn); err != nil {
		return nil, errors.Join(err, r.conn.Close())
	}
	r.queue = make(chan rtlBlock, rtlQueueBlocks)
	go r.fill()
	return r, nil
}

func readRTLGreeting(conn net.Conn) (Limits, error) {
	var greeting [12]byte
	if _, err := io.ReadFull(conn, greeting[:]); err != nil {
		return Limits{}, fmt.Errorf("no greeting (rtl_tcp serves one client at a time): %w", err)
	}
	if string(greeting[:4]) != "RTL0" {
		return Limits{}, fmt.Errorf("the server is not rtl_tcp: it began with %q", greeting[:4])
	}
	limits, known := rtlTuners[binary.BigEndian.Uint32(greeting[4:])]
	if !known {
		limits = Limits{MinFreq: 1e6, MaxFreq: math.MaxUint32, MaxGain: 49.6, Gain: 30}
	}
	limits.Rates = []float64{1.92e6} // above 2.4 Msps, where a 3 MHz cell would fit, a dongle drops samples
	return limits, nil
}

func (r *rtlTCP) fill() {
	defer close(r.queue)
	var block rtlBlock
	for {
		if _, r.err = io.ReadFull(r.conn, block.samples[:]); r.err != nil {
			return
		}
		select {
		case r.queue <- block:
			block.lost = 0
		default:
			block.lost += rtlBlockSamples
		}
	}
}

func (r *rtlTCP) Limits() Limits { return r.limits }

func (r *rtlTCP) Info() Info { return r.info }

func (r *rtlTCP) Tune(t Tuning) error {
	if err := r.limits.Check(t); err != nil {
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
	}
	add(rtlSetFreq, uint32(freq))
	add(rtlSetAGC, 0)
	add(rtlSetManualGain, 1)
	add(rtlSetGain, uint32(int32(math.Round(10*t.Gain))))
	if _, err := r.conn.Write(commands); err != nil {
		return err
	}
	if err := r.settle(); err != nil {
		return err
	}
	r.info.Rate, r.info.Freq, r.info.Start = rate, freq, time.Now()
	r.rest, r.changed = nil, true
	return nil
}

// settle drops samples until the commands have surely taken effect.
func (r *rtlTCP) settle() error {
	for until := time.Now().Add(rtlSettleTime); time.Now().Before(until); {
		if _, ok := <-r.queue; !ok {
			return r.err
		}
	}
	for range len(r.queue) {
		<-r.queue
	}
	return nil
}

func (r *rtlTCP) Read(dst []byte) (chunk Chunk, err error) {
	switch {
	case r.info.Rate == 0:
		return chunk, errUntuned
	case len(dst) < CU8.Size():
		return chunk, io.ErrShortBuffer
	case len(r.rest) == 0:
		var ok bool
		if r.block, ok = <-r.queue; !ok {
			return chunk, r.err
		}
		r.rest, chunk.Lost = r.block.samples[:], r.block.lost
	}
	n := copy(dst[:len(dst)&^1], r.rest)
	r.rest = r.rest[n:]
	chunk.Samples, chunk.Changed, r.changed = n/CU8.Size(), r.changed, false
	return chunk, nil
}

func (r *rtlTCP) Close() error { return r.conn.Close() }
