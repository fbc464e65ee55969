//go:build cgo && unix

package cgo

// #include "uhd.h"
import "C"

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"unsafe"

	"github.com/lte-warnmon/lte-warnmon/sdr"
)

// Each release of UHD has a soname of its own, but the C ABI holds.
var libuhd = library{
	name: "libuhd", versions: []string{"4.[1-9][0-9].*", "4.[0-9].*", "3.15.*"}, variable: "LTE_WARNMON_LIBUHD",
	apt: "uhd-host", brew: "uhd",
	symbol: func(i C.int) C.symbol { return C.uhd_symbol(i) },
}

const (
	uhdMinRate, uhdMaxRate = 200e3, 61.44e6
	// uhdFrames replaces a B2xx's default of USB buffers, which lasts about a millisecond.
	uhdFrames = "256"
)

type usrp struct {
	handle    *C.uhd_usrp
	channel   C.size_t
	stream    *C.uhd_stream
	pump      *C.pump
	connected bool // the stream, to the channel
}

// loadUHD first quiets the banner and the "O" of each overflow, unless the user has chosen.
func loadUHD() error {
	for name, value := range map[string]string{"UHD_LOG_CONSOLE_LEVEL": "warning", "UHD_LOG_FASTPATH_DISABLE": "1"} {
		if _, chosen := os.LookupEnv(name); !chosen {
			if err := os.Setenv(name, value); err != nil {
				return err
			}
		}
	}
	return libuhd.load()
}

func openUHD(args sdr.Args) (device, traits, error) {
	channel, antenna, err := takePort(args)
	if err != nil {
		return nil, traits{}, err
	}
	if err := loadUHD(); err != nil {
		return nil, traits{}, err
	}
	args["num_recv_frames"] = cmp.Or(args["num_recv_frames"], uhdFrames)
	address, free := cString(args.String())
	defer free()
	u := &usrp{channel: C.size_t(channel)}
	switch code := C.uhd_usrp_make(&u.handle, address); code {
	case 0:
	case C.UHD_ERROR_KEY:
		return nil, traits{}, errors.New("no USRP found; " + checkCable + " (a B2xx also needs uhd_images_downloader to have run)")
	default:
		return nil, traits{}, uhdError("open the USRP", code)
	}
	t, err := u.prepare(antenna, args["master_clock_rate"] != "")
	if err != nil {
		u.close()
		return nil, traits{}, err
	}
	return u, t, nil
}

func probeUHD() (found sdr.Inventory, err error) {
	if err := loadUHD(); err != nil {
		return found, err
	}
	found.Library = "UHD " + uhdText(func(s *C.char, n C.size_t) { C.uhd_get_version_string(s, n) })
	var list *C.uhd_strings
	if err := uhdError("list the radios", C.uhd_string_vector_make(&list)); err != nil {
		return found, err
	}
	defer C.uhd_string_vector_free(&list)
	everywhere, free := cString("")
	defer free()
	if err := uhdError("list the radios", C.uhd_usrp_find(everywhere, &list)); err != nil {
		return found, err
	}
	var count C.size_t
	C.uhd_string_vector_size(list, &count)
	for i := range count {
		address := sdr.Args{}
		for pair := range strings.SplitSeq(uhdText(func(s *C.char, n C.size_t) { C.uhd_string_vector_at(list, i, s, n) }), ",") {
			key, value, _ := strings.Cut(pair, "=")
			address[key] = value
		}
		found.Radios = append(found.Radios, sdr.Attached{
			Spec: specOf("uhd", address, "addr", "serial"), Label: cmp.Or(address["product"], address["type"]),
		})
	}
	return found, nil
}

// uhdText returns, on one line, the string that get writes. UHD does not end one that it cuts short.
func uhdText(get func(s *C.char, n C.size_t)) string {
	text := make([]C.char, 1024)
	get(&text[0], C.size_t(len(text)-1))
	return strings.Join(strings.Fields(C.GoString(&text[0])), " ")
}

func uhdError(action string, code C.int) error {
	if code == 0 {
		return nil
	}
	return fmt.Errorf("cannot %s: %s", action, uhdText(func(s *C.char, n C.size_t) { C.uhd_get_last_error(s, n) }))
}

// check is uhdError for a call on the radio's handle, whose text another radio's thread cannot overwrite.
func (u *usrp) check(action string, code C.int) error {
	if code == 0 {
		return nil
	}
	return fmt.Errorf("cannot %s: %s", action, uhdText(func(s *C.char, n C.size_t) { C.uhd_usrp_last_error(u.handle, s, n) }))
}

// prepare makes the settings that never change, and learns the board's ranges.
func (u *usrp) prepare(antenna string, clockChosen bool) (t traits, err error) {
	if err := u.choosePort(antenna); err != nil {
		return t, err
	}
	t = traits{Format: sdr.CS16, MinRate: uhdMinRate, MaxRate: uhdMaxRate, Settle: fastSettle, TickRate: 1e9}
	l := &t.Limits
	l.HopTime = fastHop
	l.MinFreq, l.MaxFreq, err = u.ends(func(r *C.uhd_range) C.int { return C.uhd_usrp_get_rx_freq_range(u.handle, u.channel, r) })
	if err != nil {
		return t, err
	}
	l.MinGain, l.MaxGain, err = u.ends(func(r *C.uhd_range) C.int {
		return C.uhd_usrp_get_rx_gain_range(u.handle, C.uhd_all_stages(), u.channel, r)
	})
	if err != nil {
		return t, err
	}
	l.Gain = firstGain(l.MinGain, l.MaxGain)
	if l.Rates, err = u.rates(clockChosen); err != nil {
		return t, err
	}
	u.stream = (*C.uhd_stream)(C.malloc(C.sizeof_uhd_stream))
	*u.stream = C.uhd_stream{}
	return t, uhdError("make a stream", cmp.Or(C.uhd_rx_streamer_make(&u.stream.streamer), C.uhd_rx_metadata_make(&u.stream.metadata)))
}

func (u *usrp) choosePort(antenna string) error {
	var channels C.size_t
	if err := u.check("count the channels", C.uhd_usrp_get_rx_num_channels(u.handle, &channels)); err != nil {
		return err
	}
	if err := checkChannel(int(u.channel), int(channels)); err != nil || antenna == "" {
		return err
	}
	name, free := cString(antenna)
	defer free()
	return u.check("choose antenna "+antenna, C.uhd_usrp_set_rx_antenna(u.handle, name, u.channel))
}

// ends returns the ends of the range that get fills.
func (u *usrp) ends(get func(*C.uhd_range) C.int) (lo, hi float64, err error) {
	const action = "read the radio's ranges"
	var r *C.uhd_range
	if err := uhdError(action, C.uhd_meta_range_make(&r)); err != nil {
		return 0, 0, err
	}
	defer C.uhd_meta_range_free(&r)
	if err := u.check(action, get(r)); err != nil {
		return 0, 0, err
	}
	var start, stop C.double
	err = uhdError(action, cmp.Or(C.uhd_meta_range_start(r, &start), C.uhd_meta_range_stop(r, &stop)))
	return float64(start), float64(stop), err
}

// rates lists the rates that work well. A B2xx moves its clock to suit any.
func (u *usrp) rates(clockChosen bool) ([]float64, error) {
	board := uhdText(func(s *C.char, n C.size_t) { C.uhd_usrp_get_mboard_name(u.handle, 0, s, n) })
	if strings.HasPrefix(board, "B2") && !clockChosen {
		return lteRates(uhdMinRate, uhdMaxRate), nil
	}
	var clock C.double
	err := u.check("read the clock rate", C.uhd_usrp_get_master_clock_rate(u.handle, 0, &clock))
	return dividedRates(float64(clock)), err
}

// dividedRates returns the nearest that a fixed clock comes to LTE's rates from
// above. It divides by even numbers, because an odd one makes the passband
// droop, and stops at 23.04 Msps, because the next is beyond gigabit Ethernet.
func dividedRates(clock float64) []float64 {
	rates := lteRates(0, 23.04e6)
	for i, want := range rates {
		rates[i] = clock / max(1, 2*math.Floor(clock/want/2+1e-9))
	}
	return slices.Compact(rates)
}

func (u *usrp) setRate(rate, filter float64) (actualRate, width float64, err error) {
	if err := u.check("set the rate", C.uhd_usrp_set_rx_rate(u.handle, C.double(rate), u.channel)); err != nil {
		return 0, 0, err
	}
	var actual, taken C.double
	if err := u.check("read the rate", C.uhd_usrp_get_rx_rate(u.handle, u.channel, &actual)); err != nil {
		return 0, 0, err
	}
	if err := u.check("set the filter", C.uhd_usrp_set_rx_bandwidth(u.handle, C.double(filter), u.channel)); err != nil {
		return 0, 0, err
	}
	err = u.check("read the filter", C.uhd_usrp_get_rx_bandwidth(u.handle, u.channel, &taken))
	return float64(actual), float64(taken), err
}

func (u *usrp) setFreq(hz float64) (float64, error) {
	if err := u.check("tune", C.uhd_tune(u.handle, C.double(hz), u.channel)); err != nil {
		return 0, err
	}
	var actual C.double
	err := u.check("read the frequency", C.uhd_usrp_get_rx_freq(u.handle, u.channel, &actual))
	return math.Round(float64(actual)), err
}

func (u *usrp) setGain(db float64) error {
	return u.check("set the gain", C.uhd_usrp_set_rx_gain(u.handle, C.double(db), u.channel, C.uhd_all_stages()))
}

func (u *usrp) start(q *C.queue, rate float64) error {
	if !u.connected {
		if err := uhdError("set up the stream", C.uhd_connect(u.handle, u.stream, u.channel)); err != nil {
			return err
		}
		u.connected = true
	}
	if err := uhdError("start receiving", C.uhd_command(u.stream, C.UHD_START_CONTINUOUS)); err != nil {
		return err
	}
	u.pump = C.uhd_stream_into(u.stream, q, C.double(rate))
	return nil
}

func (u *usrp) stop() {
	C.pump_stop(u.pump)
	if C.uhd_command(u.stream, C.UHD_STOP_CONTINUOUS) == 0 {
		C.uhd_drain(u.stream)
	}
}

func (u *usrp) close() {
	if u.stream != nil {
		C.uhd_rx_metadata_free(&u.stream.metadata)
		C.uhd_rx_streamer_free(&u.stream.streamer)
		C.free(unsafe.Pointer(u.stream))
	}
	C.uhd_usrp_free(&u.handle)
}
