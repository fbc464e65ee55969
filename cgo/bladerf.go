//go:build cgo && unix

package cgo

// #include "bladerf.h"
import "C"

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"unsafe"

	"github.com/lte-warnmon/lte-warnmon/sdr"
)

var libbladeRF = library{
	name: "libbladeRF", versions: []string{"2"}, variable: "LTE_WARNMON_LIBBLADERF",
	apt: "libbladerf2", brew: "libbladerf",
	symbol: func(i C.int) C.symbol { return C.bladerf_symbol(i) },
}

const (
	bladerfFullScale = 2048 // SC16 Q11
	bladerfUSB2Rate  = 8e6  // what 4-byte samples leave of a high-speed port

	// A buffer is handed over only when full, so each holds about a millisecond.
	bladerfBufferUnit = 2048 // samples
	bladerfBuffers    = 64
	bladerfTransfers  = 32
	bladerfTimeoutMS  = 1000
)

type bladerf struct {
	handle *C.bladerf
	bias   bool
	pump   *C.pump
}

func openBladeRF(args sdr.Args) (device, traits, error) {
	bias, err := args.Bool("bias")
	if err != nil {
		return nil, traits{}, err
	}
	if err := libbladeRF.load(); err != nil {
		return nil, traits{}, err
	}
	var id *C.char // nil opens the first
	if args["serial"] != "" {
		id = C.CString("*:serial=" + args["serial"])
		defer C.free(unsafe.Pointer(id))
	}
	b := &bladerf{bias: bias}
	if err := bladerfOpenError(C.bladerf_open(&b.handle, id)); err != nil {
		return nil, traits{}, err
	}
	t, err := b.prepare()
	if err != nil {
		b.close()
		return nil, traits{}, err
	}
	return b, t, nil
}

func probeBladeRF() (found sdr.Inventory, err error) {
	if err := libbladeRF.load(); err != nil {
		return found, err
	}
	v := bladerfRelease()
	found.Library = fmt.Sprintf("libbladeRF %d.%d.%d", v.major, v.minor, v.patch)
	var list *C.bladerf_devinfo
	count := C.bladerf_get_device_list(&list)
	if count == C.BLADERF_ERR_NODEV {
		return found, nil
	}
	if count < 0 {
		return found, bladerfError("list the radios", count)
	}
	defer C.bladerf_free_device_list(list)
	for _, info := range unsafe.Slice(list, count) {
		found.Radios = append(found.Radios, sdr.Attached{
			Spec: "bladerf,serial=" + C.GoString(&info.serial[0]), Label: C.GoString(&info.product[0]),
		})
	}
	return found, nil
}

func bladerfRelease() (v C.bladerf_release) {
	C.bladerf_version(&v)
	return v
}

// bladerfMetaFormat returns BLADERF_FORMAT_SC16_Q11_META, the format with
// timestamps, which 2.6 renumbered without changing the soname.
func bladerfMetaFormat() C.int {
	if v := bladerfRelease(); v.major == 2 && v.minor < 6 {
		return 1
	}
	return 2
}

func bladerfError(action string, code C.int) error {
	if code >= 0 {
		return nil
	}
	return fmt.Errorf("cannot %s: %s", action, C.GoString(C.bladerf_strerror(code)))
}

func bladerfOpenError(code C.int) error {
	err := bladerfError("open the bladeRF", code)
	switch code {
	case C.BLADERF_ERR_NODEV:
		return errors.New("no free bladeRF found; " + checkCable)
	case C.BLADERF_ERR_PERMISSION, C.BLADERF_ERR_IO:
		return fmt.Errorf("%w; %s", err, checkAccess)
	}
	return err
}

// prepare makes the settings that never change, and learns the board's ranges.
func (b *bladerf) prepare() (traits, error) {
	if C.bladerf_is_fpga_configured(b.handle) == 0 {
		return traits{}, errors.New("the bladeRF's FPGA is not loaded; install the bladerf-fpga package for the board, or load it with bladeRF-cli -l")
	}
	// A bladeRF 1 with no AGC to switch off calls this unsupported.
	if code := C.bladerf_set_gain_mode(b.handle, C.BLADERF_RX0, C.BLADERF_GAIN_MGC); code < 0 && code != C.BLADERF_ERR_UNSUPPORTED {
		return traits{}, bladerfError("switch the AGC off", code)
	}
	if b.bias {
		if err := bladerfError("switch the bias tee on", C.bladerf_set_bias_tee(b.handle, C.BLADERF_RX0, true)); err != nil {
			return traits{}, err
		}
	}
	var freq, rate, gain *C.bladerf_range
	if err := bladerfError("read the radio's ranges", cmp.Or(
		C.bladerf_get_frequency_range(b.handle, C.BLADERF_RX0, &freq),
		C.bladerf_get_sample_rate_range(b.handle, C.BLADERF_RX0, &rate),
		C.bladerf_get_gain_range(b.handle, C.BLADERF_RX0, &gain))); err != nil {
		return traits{}, err
	}
	t := traits{Format: sdr.CS16, FullScale: bladerfFullScale, Settle: fastSettle}
	t.Limits.HopTime = fastHop
	t.Limits.MinFreq, t.Limits.MaxFreq = bladerfEnds(freq)
	t.Limits.MinGain, t.Limits.MaxGain = bladerfEnds(gain)
	t.Limits.Gain = firstGain(t.Limits.MinGain, t.Limits.MaxGain)
	t.MinRate, t.MaxRate = bladerfEnds(rate)
	t.Limits.Rates = lteRates(t.MinRate, t.MaxRate)
	if C.bladerf_device_speed(b.handle) == C.BLADERF_DEVICE_SPEED_HIGH {
		t.Limits.Rates = lteRates(t.MinRate, bladerfUSB2Rate)
	}
	return t, nil
}

func bladerfEnds(r *C.bladerf_range) (lo, hi float64) {
	return float64(r.min) * float64(r.scale), float64(r.max) * float64(r.scale)
}

func (b *bladerf) setRate(rate, filter float64) (actualRate, width float64, err error) {
	var actual C.uint
	if err := bladerfError("set the rate", C.bladerf_set_sample_rate(b.handle, C.BLADERF_RX0, C.uint(math.Round(rate)), &actual)); err != nil {
		return 0, 0, err
	}
	// The library clamps the width to what the board has.
	var taken C.uint
	err = bladerfError("set the filter", C.bladerf_set_bandwidth(b.handle, C.BLADERF_RX0, C.uint(min(filter, math.MaxUint32)), &taken))
	return float64(actual), float64(taken), err
}

func (b *bladerf) setFreq(hz float64) (float64, error) {
	hz = math.Round(hz)
	return hz, bladerfError("tune", C.bladerf_set_frequency(b.handle, C.BLADERF_RX0, C.uint64_t(hz)))
}

func (b *bladerf) setGain(db float64) error {
	return bladerfError("set the gain", C.bladerf_set_gain(b.handle, C.BLADERF_RX0, C.int(math.Round(db))))
}

// start configures the stream each time, because disabling the module undoes that.
func (b *bladerf) start(q *C.queue, rate float64) error {
	size := C.uint(math.Ceil(rate/1000/bladerfBufferUnit)) * bladerfBufferUnit
	code := C.bladerf_sync_config(b.handle, C.BLADERF_RX_X1, bladerfMetaFormat(), bladerfBuffers, size, bladerfTransfers, bladerfTimeoutMS)
	if err := bladerfError("set up the stream", code); err != nil {
		return err
	}
	if err := bladerfError("start receiving", C.bladerf_enable_module(b.handle, C.BLADERF_RX0, true)); err != nil {
		return err
	}
	b.pump = C.bladerf_stream_into(b.handle, q, C.double(rate))
	return nil
}

func (b *bladerf) stop() {
	C.pump_stop(b.pump)
	C.bladerf_enable_module(b.handle, C.BLADERF_RX0, false)
}

func (b *bladerf) close() {
	if b.bias {
		C.bladerf_set_bias_tee(b.handle, C.BLADERF_RX0, false)
	}
	C.bladerf_close(b.handle)
}
