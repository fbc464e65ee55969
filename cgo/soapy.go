//go:build cgo && unix

package cgo

// #include "soapy.h"
import "C"

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"time"
	"unsafe"

	"github.com/lte-warnmon/lte-warnmon/sdr"
)

var libSoapySDR = library{
	name: "libSoapySDR", versions: []string{"0.8", "0.8-*", "0.7"}, variable: "LTE_WARNMON_LIBSOAPYSDR",
	apt: "soapysdr-module-all", brew: "soapysdr",
	symbol: func(i C.int) C.symbol { return C.soapy_symbol(i) },
}

// soapySettle allows for a slow tuner, and for a radio at the far end of a network.
const soapySettle = 30 * time.Millisecond

type soapy struct {
	device  *C.soapy_device
	stream  *C.soapy_stream
	pump    *C.pump
	channel C.size_t
	format  string // of the stream, as SoapySDR names it
	filters spans
}

// loadSoapy refuses an ABI whose signatures may differ from those bound.
func loadSoapy() error {
	if err := libSoapySDR.load(); err != nil {
		return err
	}
	if abi := soapyABI(); abi != "0.7" && abi != "0.8" {
		return fmt.Errorf("SoapySDR has ABI %s, and only 0.7 and 0.8 are known", abi)
	}
	return nil
}

func soapyABI() string {
	abi, _, _ := strings.Cut(C.GoString(C.SoapySDR_getABIVersion()), "-")
	return abi
}

func openSoapy(args sdr.Args) (device, traits, error) {
	channel, antenna, err := takePort(args)
	if err != nil {
		return nil, traits{}, err
	}
	if err := loadSoapy(); err != nil {
		return nil, traits{}, err
	}
	handle, err := makeSoapy(args)
	if err != nil {
		return nil, traits{}, err
	}
	s := &soapy{device: handle, stream: (*C.soapy_stream)(C.malloc(C.sizeof_soapy_stream)), channel: C.size_t(channel)}
	*s.stream = C.soapy_stream{device: handle}
	t, err := s.prepare(antenna)
	if err != nil {
		s.close()
		return nil, traits{}, err
	}
	return s, t, nil
}

// makeSoapy opens the first radio that matches args. It names the module, so
// that an open match cannot settle on a sound card.
func makeSoapy(args sdr.Args) (handle *C.soapy_device, err error) {
	if args["driver"] == "" {
		radios := findSoapy(args)
		if len(radios) == 0 {
			return nil, errors.New("no radio found; install its SoapySDR module (apt install soapysdr-module-all), " + checkCable)
		}
		args["driver"] = radios[0]["driver"]
	}
	address, free := cString(args.String())
	defer free()
	err = soapyCall("open "+args.String(), func() C.int {
		if handle = C.SoapySDRDevice_makeStrArgs(address); handle == nil {
			return -1
		}
		return 0
	})
	if err != nil {
		return nil, fmt.Errorf("%w; check that its SoapySDR module is installed, %s", err, checkCable)
	}
	return handle, nil
}

func probeSoapy() (found sdr.Inventory, err error) {
	if err := loadSoapy(); err != nil {
		return found, err
	}
	found.Library = "SoapySDR " + C.GoString(C.SoapySDR_getLibVersion())
	for _, address := range findSoapy(nil) {
		found.Radios = append(found.Radios, sdr.Attached{Spec: specOf("soapy", address, "driver", "serial"), Label: address["label"]})
	}
	return found, nil
}

// findSoapy returns the addresses of the devices that match args, sound cards aside.
func findSoapy(args sdr.Args) (addresses []sdr.Args) {
	match, free := cString(args.String())
	defer free()
	var count C.size_t
	list := C.SoapySDRDevice_enumerateStrArgs(match, &count)
	defer C.SoapySDRKwargsList_clear(list, count)
	for _, kwargs := range unsafe.Slice(list, count) {
		address := sdr.Args{}
		values := unsafe.Slice(kwargs.vals, kwargs.size)
		for i, key := range unsafe.Slice(kwargs.keys, kwargs.size) {
			address[C.GoString(key)] = C.GoString(values[i])
		}
		if address["driver"] != "audio" {
			addresses = append(addresses, address)
		}
	}
	return addresses
}

// soapyCall keeps to one thread, which is where the library leaves the text of an error.
func soapyCall(action string, call func() C.int) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	code := call()
	if code == 0 {
		return nil
	}
	return fmt.Errorf("cannot %s: %s", action, cmp.Or(C.GoString(C.SoapySDRDevice_lastError()), C.GoString(C.SoapySDR_errToStr(code))))
}

// prepare makes the settings that never change, and learns the radio's ranges.
func (s *soapy) prepare(antenna string) (t traits, err error) {
	if err := checkChannel(int(s.channel), int(C.SoapySDRDevice_getNumChannels(s.device, C.SOAPY_RX))); err != nil {
		return t, err
	}
	if antenna != "" {
		name, free := cString(antenna)
		defer free()
		err = soapyCall("choose antenna "+antenna, func() C.int { return C.SoapySDRDevice_setAntenna(s.device, C.SOAPY_RX, s.channel, name) })
	}
	if err == nil && C.SoapySDRDevice_hasGainMode(s.device, C.SOAPY_RX, s.channel) {
		err = soapyCall("switch the AGC off", func() C.int { return C.SoapySDRDevice_setGainMode(s.device, C.SOAPY_RX, s.channel, false) })
	}
	if err != nil {
		return t, err
	}
	s.format, t.Format, t.FullScale = s.chooseFormat()
	s.filters = soapySpans(func(n *C.size_t) *C.soapy_range {
		return C.SoapySDRDevice_getBandwidthRange(s.device, C.SOAPY_RX, s.channel, n)
	})
	freqs := soapySpans(func(n *C.size_t) *C.soapy_range {
		return C.SoapySDRDevice_getFrequencyRange(s.device, C.SOAPY_RX, s.channel, n)
	})
	rates := soapySpans(func(n *C.size_t) *C.soapy_range {
		return C.SoapySDRDevice_getSampleRateRange(s.device, C.SOAPY_RX, s.channel, n)
	})
	gain := C.SoapySDRDevice_getGainRange(s.device, C.SOAPY_RX, s.channel)

	t.Settle, t.TickRate, t.Unvouched = soapySettle, 1e9, true
	l := &t.Limits
	l.HopTime = 2 * soapySettle
	l.MinFreq, l.MaxFreq = freqs.ends()
	l.MinGain, l.MaxGain = float64(gain.minimum), float64(gain.maximum)
	l.Gain = firstGain(l.MinGain, l.MaxGain)
	t.MinRate, t.MaxRate = rates.ends()
	if l.Rates = rates.goodRates(); len(l.Rates) == 0 {
		return t, fmt.Errorf("the radio offers no sample rate from 1.92 to 30.72 Msps; its highest is %g", t.MaxRate/1e6)
	}
	return t, nil
}

// chooseFormat prefers the radio's own integers to floats, which every module can make.
func (s *soapy) chooseFormat() (name string, format sdr.Format, fullScale float64) {
	var scale C.double
	native := C.SoapySDRDevice_getNativeStreamFormat(s.device, C.SOAPY_RX, s.channel, &scale)
	defer C.free(unsafe.Pointer(native))
	switch name := C.GoString(native); name {
	case "CS8":
		return name, sdr.CS8, float64(scale)
	case "CS16":
		return name, sdr.CS16, float64(scale)
	}
	return "CF32", sdr.CF32, 1
}

// soapySpans copies and frees the list that get returns.
func soapySpans(get func(count *C.size_t) *C.soapy_range) (s spans) {
	var count C.size_t
	list := get(&count)
	defer C.free(unsafe.Pointer(list))
	for _, r := range unsafe.Slice(list, count) {
		s = append(s, span{float64(r.minimum), float64(r.maximum)})
	}
	slices.SortFunc(s, func(a, b span) int { return cmp.Compare(a.hi, b.hi) })
	return s
}

func (s *soapy) setRate(rate, filter float64) (actualRate, width float64, err error) {
	err = soapyCall("set the rate", func() C.int { return C.SoapySDRDevice_setSampleRate(s.device, C.SOAPY_RX, s.channel, C.double(rate)) })
	if err == nil && len(s.filters) > 0 {
		width, err = s.setFilter(filter, rate)
	}
	return float64(C.SoapySDRDevice_getSampleRate(s.device, C.SOAPY_RX, s.channel)), width, err
}

// setFilter tries a width beyond those listed if the rate has room for it, since a Pluto's list stops short.
func (s *soapy) setFilter(want, rate float64) (float64, error) {
	set := func(hz float64) (float64, error) {
		err := soapyCall("set the filter", func() C.int { return C.SoapySDRDevice_setBandwidth(s.device, C.SOAPY_RX, s.channel, C.double(hz)) })
		return float64(C.SoapySDRDevice_getBandwidth(s.device, C.SOAPY_RX, s.channel)), err
	}
	listed := s.filters.atLeast(want)
	if beyond := min(want, rate); beyond > listed {
		if width, err := set(beyond); err == nil && width > listed {
			return width, nil
		}
	}
	return set(listed)
}

func (s *soapy) setFreq(hz float64) (float64, error) {
	err := soapyCall("tune", func() C.int { return C.SoapySDRDevice_setFrequency(s.device, C.SOAPY_RX, s.channel, C.double(hz), nil) })
	return math.Round(float64(C.SoapySDRDevice_getFrequency(s.device, C.SOAPY_RX, s.channel))), err
}

func (s *soapy) setGain(db float64) error {
	return soapyCall("set the gain", func() C.int { return C.SoapySDRDevice_setGain(s.device, C.SOAPY_RX, s.channel, C.double(db)) })
}

// start sets a stream up each time: closing the last one is the only way, with
// every module, to be rid of the samples that it held.
func (s *soapy) start(q *C.queue, rate float64) error {
	format, free := cString(s.format)
	defer free()
	if err := soapyCall("set up the stream", func() C.int { return C.soapy_setup(s.stream, format, s.channel, soapyABI() == "0.7") }); err != nil {
		return err
	}
	if err := soapyCall("start receiving", func() C.int { return C.SoapySDRDevice_activateStream(s.device, s.stream.stream, 0, 0, 0) }); err != nil {
		C.SoapySDRDevice_closeStream(s.device, s.stream.stream)
		return err
	}
	s.pump = C.soapy_stream_into(s.stream, q, C.double(rate))
	return nil
}

func (s *soapy) stop() {
	C.pump_stop(s.pump)
	C.SoapySDRDevice_deactivateStream(s.device, s.stream.stream, 0, 0)
	C.SoapySDRDevice_closeStream(s.device, s.stream.stream)
}

func (s *soapy) close() {
	C.SoapySDRDevice_unmake(s.device)
	C.free(unsafe.Pointer(s.stream))
}
