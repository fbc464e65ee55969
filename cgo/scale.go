//go:build cgo && unix

package cgo

import (
	"encoding/binary"
	"math"

	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// outgrows reports whether some samples show that the converter's range is wider than info says. Taken
// at its word, such a radio would seem to clip, and its gain would be cut until weak cells were lost.
func outgrows(raw []byte, info sdr.Info) bool {
	const (
		looked    = 256 // bytes; a strong signal shows in any few samples
		overshoot = 2   // more than a digital filter after the converter adds
	)
	if info.Format != sdr.CS16 || info.FullScale == 0 {
		return false
	}
	for i := 0; i < min(len(raw), looked); i += 2 {
		if math.Abs(float64(int16(binary.LittleEndian.Uint16(raw[i:])))) > overshoot*info.FullScale {
			return true
		}
	}
	return false
}
