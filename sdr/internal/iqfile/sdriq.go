package iqfile

import (
	"errors"
	"hash/crc32"
	"io"
	"time"
)

// sdriqHeader is the size of SDRangel's header: rate, frequency, start, sample size, filler, CRC.
const sdriqHeader = 32

func isSDRIQ(head []byte) bool {
	return len(head) >= sdriqHeader && crc32.ChecksumIEEE(head[:28]) == le.Uint32(head[28:])
}

func readSDRIQ(r io.Reader) (segment, error) {
	head, err := peek(&r, 2*sdriqHeader)
	if err != nil {
		return segment{}, err
	}
	if len(head) < sdriqHeader {
		return segment{}, errors.New("the .sdriq header is cut short")
	}
	size := int64(sdriqHeader)
	if isSDRIQ(head[size:]) { // some versions wrote it twice
		head, size = head[size:], 2*size
	}
	if _, err := io.CopyN(io.Discard, r, size); err != nil {
		return segment{}, err
	}
	s := segment{data: r}
	if !isSDRIQ(head) {
		s.note, s.damage = "The .sdriq header fails its CRC, and is not used.", "the .sdriq header fails its CRC"
		return s, nil
	}
	s.Rate, s.Freq, s.Start = float64(le.Uint32(head)), float64(le.Uint64(head[4:])), sdriqTime(le.Uint64(head[12:]))
	// With any other sample size the type is told from the samples.
	s.Encoding = map[uint32]Encoding{16: CS16, 24: cs32}[le.Uint32(head[20:])]
	return s, nil
}

// sdriqTime reads a start time, which is in seconds before SDRangel 6.16.2 and in milliseconds after.
func sdriqTime(v uint64) time.Time {
	const year2286 = 1e10
	switch {
	case v == 0 || v >= 1000*year2286:
		return time.Time{}
	case v < year2286:
		v *= 1000
	}
	return time.UnixMilli(int64(v)).UTC()
}
