package sdr

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"net"
	"slices"
)

// An rtlTuner is the chip in front of an RTL-SDR's converter.
type rtlTuner struct {
	Limits
	gains []float64 // the only ones that librtlsdr sets, or nil if it takes the nearest itself
}

// rtlTuners holds the tuners by the number that the server's greeting gives.
var rtlTuners = map[uint32]rtlTuner{
	1: { // E4000
		Limits{MinFreq: 52e6, MaxFreq: 2200e6, MinGain: -1, MaxGain: 42, Gain: 24},
		[]float64{-1, 1.5, 4, 6.5, 9, 11.5, 14, 16.5, 19, 21.5, 24, 29, 34, 42},
	},
	2: { // FC0012
		Limits{MinFreq: 22e6, MaxFreq: 948.6e6, MinGain: -9.9, MaxGain: 19.2, Gain: 7},
		[]float64{-9.9, -4, 7.1, 17.9, 19.2},
	},
	3: {Limits: Limits{MinFreq: 22e6, MaxFreq: 1100e6, MinGain: -9.9, MaxGain: 19.7, Gain: 7}}, // FC0013
	4: {Limits: Limits{MinFreq: 146e6, MaxFreq: 924e6}},                                        // FC2580
	5: {Limits: Limits{MinFreq: 24e6, MaxFreq: 1766e6, MaxGain: 49.6, Gain: 30}},               // R820T
	6: {Limits: Limits{MinFreq: 24e6, MaxFreq: 1766e6, MaxGain: 49.6, Gain: 30}},               // R828D
}

// tenths returns the nearest gain that the tuner takes, in tenths of a dB.
func (t rtlTuner) tenths(gain float64) int32 {
	if t.gains != nil {
		gain = slices.MinFunc(t.gains, func(a, b float64) int { return cmp.Compare(math.Abs(a-gain), math.Abs(b-gain)) })
	}
	return int32(math.Round(10 * gain))
}

func readRTLGreeting(conn net.Conn) (rtlTuner, error) {
	var greeting [12]byte
	if _, err := io.ReadFull(conn, greeting[:]); err != nil {
		return rtlTuner{}, fmt.Errorf("no greeting (rtl_tcp serves one client at a time): %w", err)
	}
	if string(greeting[:4]) != "RTL0" {
		return rtlTuner{}, fmt.Errorf("the server is not rtl_tcp: it began with %q", greeting[:4])
	}
	tuner, known := rtlTuners[binary.BigEndian.Uint32(greeting[4:])]
	if !known {
		tuner.Limits = Limits{MinFreq: 1e6, MaxFreq: math.MaxUint32, MaxGain: 49.6, Gain: 30}
	}
	tuner.Rates = []float64{1.92e6} // above 2.4 Msps, where a 3 MHz cell would fit, a dongle drops samples
	tuner.HopTime = rtlSettleTime
	return tuner, nil
}
