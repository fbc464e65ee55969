package iqfile

import (
	"bytes"
	"hash/crc32"
	"math"
	"slices"
	"testing"
)

func wav(chunks ...[]byte) []byte { return pack("RIFF", uint32(0), "WAVE", slices.Concat(chunks...)) }

func chunk(id string, body []byte) []byte {
	return pack(id, uint32(len(body)), body, make([]byte, len(body)%2))
}

func format(tag, channels, bits uint16) []byte {
	return chunk("fmt ", pack(tag, channels, uint32(5e6), uint32(0), channels*bits/8, bits))
}

func TestWAVTypes(t *testing.T) {
	extensible := chunk("fmt ", pack(format(0xfffe, 2, 32)[8:], uint16(22), uint16(32), uint32(3), uint16(3), make([]byte, 14)))
	for e, header := range map[Encoding][]byte{
		CU8: format(1, 2, 8), CS16: format(1, 2, 16), {kind: signed, size: 3}: format(1, 2, 24), cs32: format(1, 2, 32),
		CF32: extensible, cf64: format(3, 2, 64),
	} {
		runs, err := stream(bytes.NewReader(wav(chunk("JUNK", []byte("odd")), header, chunk("data", encode(e, values)))), Meta{})
		expect(t, runs, err, whole(Meta{Encoding: e.delivered(), Rate: 5e6}))
	}
}

func TestWAVSizes(t *testing.T) {
	data, list := encode(CS16, values), chunk("LIST", []byte("INFO"))
	sized := func(size uint32) []byte { return pack(format(1, 2, 16), "data", size, data) }
	rf64 := func(size uint64) []byte {
		return pack("RF64", int32(-1), "WAVE", chunk("ds64", pack(uint64(0), size, uint64(0), uint32(0))), sized(math.MaxUint32))
	}
	for name, file := range map[string][]byte{
		"a chunk after the data": wav(sized(24), list),
		"never filled in":        wav(sized(0)),
		"all ones":               wav(sized(math.MaxUint32)),
		"past the end":           wav(sized(1000)),
		"wrapped":                wav(sized(8)),
		"RF64":                   pack(rf64(24), list),
		"RF64 never filled in":   rf64(0),
	} {
		t.Run(name, func(t *testing.T) {
			runs, err := stream(bytes.NewReader(file), Meta{})
			expect(t, runs, err, whole(Meta{Encoding: CS16, Rate: 5e6}))
		})
	}
}

func TestWAVAuxi(t *testing.T) {
	for freq, body := range map[float64][]byte{
		2655e6: pack(uint16(2026), uint16(3), make([]byte, 28), uint32(2655e6)),
		0:      []byte("<?xml version=\"1.0\"?><Recording Frequency=\"1\"/>"),
	} {
		runs, err := stream(bytes.NewReader(wav(format(1, 2, 16), chunk("auxi", body), chunk("data", encode(CS16, values)))), Meta{})
		expect(t, runs, err, whole(Meta{Encoding: CS16, Rate: 5e6, Freq: freq}))
	}
}

func TestBadWAV(t *testing.T) {
	data := chunk("data", encode(CS16, values))
	for want, file := range map[string][]byte{
		"real samples":  wav(format(1, 1, 16), data),
		"3 channels":    wav(format(1, 3, 16), data),
		"not plain":     wav(format(0x55, 2, 16), data),
		"no fmt":        wav(data),
		"cut short":     wav(format(1, 2, 16))[:30],
		"limit":         wav(pack("JUNK", uint32(1<<31))),
		"no samples":    wav(format(1, 2, 16), chunk("data", nil), chunk("LIST", nil)),
		"no WAV header": data,
	} {
		_, err := files{"a.wav": file}.open(t, "a.wav", Meta{})
		expectError(t, err, want)
	}
}

func sdriq(start uint64, bits uint32) []byte {
	head := pack(uint32(5e6), uint64(751e6), start, bits, uint32(0))
	return pack(head, crc32.ChecksumIEEE(head))
}

func TestSDRIQ(t *testing.T) {
	seconds, millis := uint64(noon.Unix()), uint64(noon.UnixMilli())
	runs, err := stream(bytes.NewReader(pack(sdriq(seconds, 16), sdriq(seconds, 16), encode(CS16, values))), Meta{})
	expect(t, runs, err, whole(Meta{CS16, 5e6, 751e6, noon}))
	runs, err = stream(bytes.NewReader(pack(sdriq(millis, 24), encode(cs32, values))), Meta{})
	expect(t, runs, err, whole(Meta{CF32, 5e6, 751e6, noon}))

	damaged := files{"a.sdriq": pack("x", sdriq(millis, 16)[1:], encode(CS16, values))}
	_, err = damaged.open(t, "a.sdriq", Meta{})
	expectError(t, err, "CRC")
	runs, err = damaged.open(t, "a.sdriq", Meta{Encoding: CS16, Rate: 8e6})
	expect(t, runs, err, whole(Meta{Encoding: CS16, Rate: 8e6}))
}
