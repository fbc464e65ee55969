//go:build cgo && unix

package cgo

// #include "hackrf.h"
import "C"

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"time"
	"unsafe"

	"github.com/lte-warnmon/lte-warnmon/sdr"
)

var libhackrf = library{
	name: "libhackrf", versions: []string{"0"}, variable: "LTE_WARNMON_LIBHACKRF",
	apt: "libhackrf0", brew: "hackrf",
	symbol:   func(i C.int) C.symbol { return C.hackrf_symbol(i) },
	optional: []string{"hackrf_get_m0_state"},
}

// hackrfSession guards the library's one USB context, which hackrf_init makes
// and hackrf_exit ends unless a device is open.
var hackrfSession sync.Mutex

var errHackRFForbidden = errors.New("a HackRF is attached, but this user may not open it; " +
	"install the vendor's udev rules, join the group plugdev, and plug it in again")

const (
	hackrfMaxLNA, hackrfLNAStep = 40, 8 // dB
	hackrfMaxVGA, hackrfVGAStep = 62, 2
)

var hackrfTraits = traits{
	Limits: sdr.Limits{
		MinFreq: 1e6, MaxFreq: 6e9,
		// The vendor advises against rates under 8 Msps, where the filter is too weak.
		Rates:   []float64{9.6e6, 11.52e6, 15.36e6, 19.2e6, 20e6},
		MaxGain: hackrfMaxLNA + hackrfMaxVGA, Gain: 40,
		HopTime: 10 * time.Millisecond,
	},
	MinRate: 2e6, MaxRate: 20e6,
	Format: sdr.CS8,
	Settle: 2 * time.Millisecond, // the vendor's own sweep allows 0.8
}

// hackrfFilters is the widths of the baseband filter in Hz.
var hackrfFilters = []float64{1.75e6, 2.5e6, 3.5e6, 5e6, 5.5e6, 6e6, 7e6, 8e6, 9e6, 10e6, 12e6, 14e6, 15e6, 20e6, 24e6, 28e6}

type hackrf struct {
	handle    *C.hackrf_device
	amp, bias C.uint8_t
	freq      float64
	newRate   bool // since the radio last tuned while streaming

	queue   *C.queue // nil unless streaming
	quit    chan struct{}
	watcher sync.WaitGroup

	mu    sync.Mutex         // held during a poll
	state *C.hackrf_m0_state // kept, so that a poll allocates nothing
	gauge shortfallGauge
}

func openHackRF(args sdr.Args) (device, traits, error) {
	amp, ampErr := args.Bool("amp")
	bias, biasErr := args.Bool("bias")
	if err := cmp.Or(ampErr, biasErr); err != nil {
		return nil, traits{}, err
	}
	if err := libhackrf.load(); err != nil {
		return nil, traits{}, err
	}
	var serial *C.char // nil opens the first
	if args["serial"] != "" {
		serial = C.CString(args["serial"])
		defer C.free(unsafe.Pointer(serial))
	}
	var handle *C.hackrf_device
	err := inHackRFSession(func() error { return hackrfOpenError(C.hackrf_open_by_serial(serial, &handle)) })
	if err != nil {
		return nil, traits{}, err
	}
	return &hackrf{handle: handle, state: new(C.hackrf_m0_state), amp: cBool(amp), bias: cBool(bias)}, hackrfTraits, nil
}

func probeHackRF() (found sdr.Inventory, err error) {
	if err := libhackrf.load(); err != nil {
		return found, err
	}
	found.Library = "libhackrf " + C.GoString(C.hackrf_library_release())
	err = inHackRFSession(func() (err error) {
		found.Radios, err = listHackRFs()
		return err
	})
	return found, err
}

// listHackRFs gives no serial for a radio that the user may not open, and then also an error.
func listHackRFs() (radios []sdr.Attached, err error) {
	list := C.hackrf_device_list()
	if list == nil {
		return nil, errors.New("cannot list the USB devices")
	}
	defer C.hackrf_device_list_free(list)
	boards := unsafe.Slice(list.usb_board_ids, list.devicecount)
	for i, serial := range unsafe.Slice(list.serial_numbers, list.devicecount) {
		spec := "hackrf"
		if serial != nil {
			spec += ",serial=" + strings.TrimLeft(C.GoString(serial), "0")
		} else {
			err = errHackRFForbidden
		}
		radios = append(radios, sdr.Attached{Spec: spec, Label: C.GoString(C.hackrf_usb_board_id_name(boards[i]))})
	}
	return radios, err
}

// inHackRFSession calls f with the library initialised. A fresh session sees a
// radio that was plugged in again even where there are no hotplug events.
func inHackRFSession(f func() error) error {
	hackrfSession.Lock()
	defer hackrfSession.Unlock()
	if err := hackrfError("reach the USB bus", C.hackrf_init()); err != nil {
		return err
	}
	defer C.hackrf_exit()
	return f()
}

func hackrfError(action string, code C.int) error {
	if code == 0 {
		return nil
	}
	return fmt.Errorf("cannot %s: %s", action, C.GoString(C.hackrf_error_name(code)))
}

func hackrfOpenError(code C.int) error {
	err := hackrfError("open the HackRF", code)
	switch code {
	case C.HACKRF_ERROR_NOT_FOUND: // which the library also says of one that it may not open
		if _, err := listHackRFs(); err != nil {
			return err
		}
		return errors.New("no HackRF found; " + checkCable)
	case C.HACKRF_ERROR_BUSY, C.HACKRF_ERROR_LIBUSB:
		return fmt.Errorf("%w; %s", err, checkAccess)
	}
	return err
}

// setRate sets the filter second, because a new rate resets it to three
// quarters of the rate, which cuts into a cell that fills the band. The library
// cannot read the rate back, but the clock is fractional, so none is coerced.
func (h *hackrf) setRate(rate, filter float64) (actualRate, width float64, err error) {
	if err := hackrfError("set the rate", C.hackrf_set_sample_rate(h.handle, C.double(rate))); err != nil {
		return 0, 0, err
	}
	h.newRate = true
	h.restartGauge(rate)
	i, _ := slices.BinarySearch(hackrfFilters, filter)
	width = hackrfFilters[min(i, len(hackrfFilters)-1)]
	return rate, width, hackrfError("set the filter", C.hackrf_set_baseband_filter_bandwidth(h.handle, C.uint32_t(width)))
}

// setFreq goes by way of another frequency after a change of rate. A HackRF Pro's
// oscillator depends on the rate, but firmware 2026.01 moves it only for a new
// frequency, and only while streaming.
func (h *hackrf) setFreq(hz float64) (float64, error) {
	h.freq = math.Round(hz)
	var detour C.int
	if h.newRate && h.queue != nil {
		detour, h.newRate = C.hackrf_set_freq(h.handle, C.uint64_t(h.freq+math.Copysign(1, 1e9-h.freq))), false
	}
	return h.freq, hackrfError("tune", cmp.Or(detour, C.hackrf_set_freq(h.handle, C.uint64_t(h.freq))))
}

// setGain shares the gain about evenly between the two stages, as the vendor advises.
func (h *hackrf) setGain(db float64) error {
	lna := min(hackrfLNAStep*math.Round(db/2/hackrfLNAStep), hackrfMaxLNA)
	vga := min(hackrfVGAStep*math.Round((db-lna)/hackrfVGAStep), hackrfMaxVGA)
	return hackrfError("set the gain", cmp.Or(
		C.hackrf_set_lna_gain(h.handle, C.uint32_t(lna)),
		C.hackrf_set_vga_gain(h.handle, C.uint32_t(vga)),
		C.hackrf_set_amp_enable(h.handle, h.amp)))
}

func (h *hackrf) startRX(q *C.queue) error {
	// The firmware switches the bias tee off whenever the radio idles.
	if err := hackrfError("set the bias tee", C.hackrf_set_antenna_enable(h.handle, h.bias)); err != nil {
		return err
	}
	return hackrfError("start receiving", C.hackrf_stream_into(h.handle, q))
}

func (h *hackrf) stopRX() { C.hackrf_stop_rx(h.handle) }

// stopped returns why the stream has ended, or nil.
func (h *hackrf) stopped() *C.char {
	if code := C.hackrf_is_streaming(h.handle); code != C.HACKRF_TRUE {
		return C.hackrf_error_name(code)
	}
	return nil
}

// counters fails if the library or the firmware is older than 2022.09.
func (h *hackrf) counters() (hackrfCounters, bool) {
	s := h.state
	if !libhackrf.has("hackrf_get_m0_state") || C.hackrf_get_m0_state(h.handle, s) != 0 {
		return hackrfCounters{at: time.Now()}, false
	}
	return hackrfCounters{time.Now(), uint32(s.m0_count), uint32(s.num_shortfalls), uint32(s.longest_shortfall)}, true
}

func (h *hackrf) close() {
	hackrfSession.Lock()
	defer hackrfSession.Unlock()
	C.hackrf_close(h.handle)
	C.hackrf_exit()
}

func cBool(b bool) C.uint8_t {
	if b {
		return 1
	}
	return 0
}
