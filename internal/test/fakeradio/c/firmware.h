// A HackRF's firmware, as seen through its vendor requests. It cannot transmit.
#pragma once
#include "air.h"

#ifndef USB_API
#define USB_API 0x0106
#endif
#ifndef PRO
#define PRO 0
#endif

enum { SET_MODE = 1, SET_RATE = 6, SET_FILTER = 7, SET_FREQ = 16, SET_AMP = 17, SET_LNA = 19, SET_VGA = 20, SET_BIAS = 23, GET_M0_STATE = 41 };
enum { MODE_OFF, MODE_RX };
enum { REFUSED = -9 }; // LIBUSB_ERROR_PIPE

static struct {
	bool receiving, amp, bias;
	uint32_t lna, vga;
	double freq;                   // as asked for
	double tuned_freq, tuned_rate; // when the oscillator was last set
	uint32_t shortfalls, longest;
} firmware;
static pthread_mutex_t firmware_lock = PTHREAD_MUTEX_INITIALIZER;

// A Pro keeps its oscillator a share of the rate away from the signal, and takes that out digitally.
static double centre(void) { return firmware.tuned_freq + PRO * (firmware.tuned_rate - air.rate) / 4; }

// Firmware 2026.01 sets the oscillator only while receiving, and only for a new frequency.
static void set_oscillator(void) {
	if (!firmware.receiving || (PRO && firmware.freq == firmware.tuned_freq))
		return;
	firmware.tuned_freq = firmware.freq;
	firmware.tuned_rate = air.rate;
	air_tune(centre());
}

static bool is_filter(double hz) {
	static const double mhz[] = {1.75, 2.5, 3.5, 5, 5.5, 6, 7, 8, 9, 10, 12, 14, 15, 20, 24, 28};
	for (size_t i = 0; i < sizeof mhz / sizeof *mhz; i++)
		if (mhz[i] * 1e6 == hz)
			return true;
	return false;
}

static void set_gain(void) {
	double gain = firmware.lna + firmware.vga + 11 * firmware.amp;
	if (gain == air.gain)
		return;
	air.gain = gain;
	air_changed();
}

static int set_mode(int mode) {
	REQUIRE(mode == MODE_OFF || (mode == MODE_RX && air.rate > 0 && firmware.freq > 0), REFUSED);
	firmware.receiving = mode == MODE_RX;
	air.streaming = false;
	if (!firmware.receiving)
		firmware.bias = false;
	else if (firmware.bias)
		note("bias\n");
	return 0;
}

// firmware_begin is what the firmware does some time after it has agreed to receive.
static void firmware_begin(double held) {
	const double delay = 0.05; // longer than a driver takes to ask for the counters
	if (!air.streaming)
		pause_for(delay);
	pthread_mutex_lock(&firmware_lock);
	if (firmware.receiving && !air.streaming) {
		set_oscillator();
		air.freq = centre();
		firmware.shortfalls = 1; // the host is not ready for the first samples
		firmware.longest = 4096;
		air.lends = true;
		air.catches_up = USB_API < 0x0106;
		air_start(held);
	}
	pthread_mutex_unlock(&firmware_lock);
}

static void firmware_receive(void *out, size_t bytes) {
	pthread_mutex_lock(&firmware_lock);
	uint32_t lost = 2 * air_overrun();
	firmware.shortfalls += lost > 0;
	firmware.longest = fmax(firmware.longest, lost);
	pthread_mutex_unlock(&firmware_lock);
	air_receive(out, bytes / 2, 128);
}

static int answer(int request, unsigned value, unsigned index, uint8_t *data, int length) {
	uint32_t words[10] = {0};
	switch (request) {
	case SET_MODE:
		return set_mode(value);
	case SET_RATE:
		memcpy(words, data, 8);
		air.rate = round((double)words[0] / words[1]);
		REQUIRE(air.rate >= 2e6 && air.rate <= 20e6, REFUSED);
		air.freq = centre();
		air_changed();
		return length;
	case SET_FILTER:
		air.filter = index << 16 | value;
		REQUIRE(is_filter(air.filter), REFUSED);
		air_changed();
		return 0;
	case SET_FREQ:
		memcpy(words, data, 8);
		firmware.freq = words[0] * 1e6 + words[1];
		REQUIRE(firmware.freq >= 1e6 && firmware.freq <= 6e9, REFUSED);
		if (air.streaming) {
			pthread_mutex_unlock(&firmware_lock); // samples go on meanwhile
			set_oscillator();
			pthread_mutex_lock(&firmware_lock);
		}
		return length;
	case SET_LNA:
	case SET_VGA:
		*(request == SET_LNA ? &firmware.lna : &firmware.vga) = index;
		set_gain();
		return data[0] = 1;
	case SET_AMP:
		firmware.amp = value;
		set_gain();
		return 0;
	case SET_BIAS:
		firmware.bias = value;
		return 0;
	case GET_M0_STATE: // until the stream has begun, the counters are those of an earlier one
		words[2] = air.streaming ? 2 * air_kept() : 0x9000000;
		words[4] = air.streaming ? firmware.shortfalls : 7;
		words[5] = air.streaming ? firmware.longest : 0x40000;
		memcpy(data, words, sizeof words);
		return sizeof words;
	}
	note("violation vendor request %d is not for receiving\n", request);
	return REFUSED;
}

// firmware_request returns the bytes transferred, or an error of libusb's.
static int firmware_request(int request, unsigned value, unsigned index, uint8_t *data, int length) {
	pthread_mutex_lock(&firmware_lock);
	int result = answer(request, value, index, data, length);
	pthread_mutex_unlock(&firmware_lock);
	return result;
}
