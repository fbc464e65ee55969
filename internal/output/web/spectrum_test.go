package web

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"math"
	"slices"
	"testing"

	"github.com/lte-warnmon/lte-warnmon/monitor"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

func TestToneAtHalfScaleLiesInItsBin(t *testing.T) {
	for info, put := range map[sdr.Info]func([]byte, float64) []byte{
		{Format: sdr.CS8}: func(b []byte, v float64) []byte { return append(b, byte(int8(math.Round(128*v)))) },
		{Format: sdr.CU8}: func(b []byte, v float64) []byte { return append(b, byte(128+128*v)) },
		{Format: sdr.CS16, FullScale: 2048}: func(b []byte, v float64) []byte {
			return binary.LittleEndian.AppendUint16(b, uint16(int16(2048*v)))
		},
		{Format: sdr.CF32}: func(b []byte, v float64) []byte {
			return binary.LittleEndian.AppendUint32(b, math.Float32bits(float32(v)))
		},
	} {
		var raw []byte
		for i := range 1000 {
			q, i := math.Sincos(2 * math.Pi * 40 / bins * float64(i))
			raw = put(put(raw, i/2), q/2)
		}
		var sp spectra
		sp.tap(monitor.Samples{Info: sdr.Info{Format: sdr.CS8, Freq: 1}, Raw: bytes.Repeat([]byte{127}, 2*bins)}) // before a retune
		for i := range 2 * frames {
			sp.tap(monitor.Samples{Info: info, T: float64(1 + i), Raw: raw})
		}
		db := sp.view()[0].DBFS
		if peak := slices.Max(db); db[bins/2+40] != peak || math.Abs(peak+6) > 0.15 || db[bins/2] > -45 {
			t.Errorf("%+v: %v dB in bin %d, and %v dB at DC", info, peak, slices.Index(db, peak), db[bins/2])
		}
	}
}

func TestAPatrolsTuningsStayApart(t *testing.T) {
	var sp spectra
	for i := range 4 * frames {
		level := byte(i / 4 % 2)
		info := sdr.Info{Format: sdr.CS8, Freq: 1e6 * float64(level)}
		sp.tap(monitor.Samples{Info: info, T: 0.02 * float64(i), Raw: bytes.Repeat([]byte{64 * level}, 2*bins)})
	}
	if views := sp.view(); len(views) != 2 || views[0].DBFS[bins/2] != floorDB || math.Abs(views[1].DBFS[bins/2]+3) > 0.2 {
		t.Errorf("got %v", views)
	}
}

func TestSilenceAndNaNStillGiveJSON(t *testing.T) {
	for _, fill := range []byte{0, 0xff, 0x7f} {
		var sp spectra
		sp.tap(monitor.Samples{Info: sdr.Info{Format: sdr.CF32}, Raw: bytes.Repeat([]byte{fill}, 8*bins)})
		if _, err := json.Marshal(sp.view()[0]); err != nil {
			t.Errorf("bytes of %#x: %v", fill, err)
		}
	}
}

// BenchmarkTap takes one millisecond of a 20 MHz cell.
func BenchmarkTap(b *testing.B) {
	var sp spectra
	s := monitor.Samples{Info: sdr.Info{Format: sdr.CS8, Rate: 30.72e6}, Raw: make([]byte, 2*30720)}
	for b.Loop() {
		s.T += 1e-3
		sp.tap(s)
	}
}
