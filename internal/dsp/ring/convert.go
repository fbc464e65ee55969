package ring

import (
	"cmp"

	"github.com/lte-warnmon/lte-warnmon/internal/dsp"
	"github.com/lte-warnmon/lte-warnmon/sdr"
)

var formatLimits = map[sdr.Format]float64{sdr.CS8: 127, sdr.CU8: 127.5, sdr.CS16: 32767, sdr.CF32: 1}

func fullScale(info sdr.Info) float64 { return cmp.Or(info.FullScale, formatLimits[info.Format]) }

// Normalize fills dst from the start of raw, such that 1 is where the converter clips.
func Normalize(dst []complex64, raw []byte, info sdr.Info) {
	convert(dst, raw, info.Format, 0, float32(1/fullScale(info)))
}

func convert(dst []complex64, raw []byte, format sdr.Format, dc complex64, scale float32) {
	switch format {
	case sdr.CS8:
		dsp.ConvertCS8(dst, raw, dc, scale)
	case sdr.CU8:
		dsp.ConvertCU8(dst, raw, dc, scale)
	case sdr.CS16:
		dsp.ConvertCS16(dst, raw, dc, scale)
	case sdr.CF32:
		dsp.ConvertCF32(dst, raw, dc, scale)
	}
}
