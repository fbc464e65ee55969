// Stands in for libhackrf with one HackRF One. It cannot transmit.
#include "air.h"

#include <libhackrf/hackrf.h>
#include <pthread.h>
#include <stdatomic.h>

enum { TRANSFER = 262144, TRANSFERS = 4 };
static char serial[] = "0000000000000000a06063c8234e925f";

static bool initialised;
static struct hackrf_device {
	bool open, started, amp, bias;
	atomic_bool streaming, stopping;
	uint32_t lna, vga;
	hackrf_sample_block_cb_fn callback;
	void *context;
	pthread_t thread;
	hackrf_m0_state counters;
} radio;
static pthread_mutex_t counters_lock = PTHREAD_MUTEX_INITIALIZER;
static __thread bool in_callback;

#define USABLE(d) \
	REQUIRE(d == &radio && radio.open && !in_callback, HACKRF_ERROR_INVALID_PARAM); \
	if (air_gone()) \
	return HACKRF_ERROR_LIBUSB

int hackrf_init(void) {
	initialised = true;
	return HACKRF_SUCCESS;
}

int hackrf_exit(void) {
	if (radio.open)
		return HACKRF_ERROR_NOT_LAST_DEVICE;
	initialised = false;
	return HACKRF_SUCCESS;
}

const char *hackrf_library_release(void) { return "stand-in"; }

const char *hackrf_usb_board_id_name(enum hackrf_usb_board_id id) { return id == USB_BOARD_ID_HACKRF_ONE ? "HackRF One" : "?"; }

const char *hackrf_error_name(enum hackrf_error code) {
	switch (code) {
	case HACKRF_ERROR_BUSY:
		return "HackRF busy";
	case HACKRF_ERROR_STREAMING_STOPPED:
		return "streaming stopped";
	default:
		return "USB error";
	}
}

hackrf_device_list_t *hackrf_device_list(void) {
	REQUIRE(initialised, NULL);
	static char *serials[] = {serial};
	static enum hackrf_usb_board_id boards[] = {USB_BOARD_ID_HACKRF_ONE};
	static hackrf_device_list_t list = {.serial_numbers = serials, .usb_board_ids = boards};
	list.devicecount = !commanded("unplugged");
	return &list;
}

void hackrf_device_list_free(hackrf_device_list_t *list) { REQUIRE(list, ); }

int hackrf_open_by_serial(const char *const suffix, hackrf_device **d) {
	REQUIRE(initialised && d, HACKRF_ERROR_INVALID_PARAM);
	if (suffix && (strlen(suffix) > strlen(serial) || strcmp(serial + strlen(serial) - strlen(suffix), suffix) != 0))
		return HACKRF_ERROR_NOT_FOUND;
	if (radio.open)
		return HACKRF_ERROR_BUSY;
	if (!air_open(40))
		return HACKRF_ERROR_NOT_FOUND;
	radio = (hackrf_device){.open = true};
	*d = &radio;
	return HACKRF_SUCCESS;
}

int hackrf_close(hackrf_device *d) {
	REQUIRE(d == &radio && radio.open && !radio.started, HACKRF_ERROR_INVALID_PARAM);
	radio.open = false;
	note("close\n");
	return HACKRF_SUCCESS;
}

// The widest filter that is no wider than hz.
static double filter_within(double hz) {
	static const double mhz[] = {28, 24, 20, 15, 14, 12, 10, 9, 8, 7, 6, 5.5, 5, 3.5, 2.5};
	for (size_t i = 0; i < sizeof mhz / sizeof *mhz; i++)
		if (mhz[i] * 1e6 <= hz)
			return mhz[i] * 1e6;
	return 1.75e6;
}

int hackrf_set_sample_rate(hackrf_device *d, const double rate) {
	USABLE(d);
	REQUIRE(rate >= 2e6 && rate <= 20e6, HACKRF_ERROR_INVALID_PARAM);
	air.rate = rate;
	air.filter = filter_within(0.75 * rate);
	return HACKRF_SUCCESS;
}

int hackrf_set_baseband_filter_bandwidth(hackrf_device *d, const uint32_t hz) {
	USABLE(d);
	REQUIRE(filter_within(hz) == hz, HACKRF_ERROR_INVALID_PARAM);
	air.filter = hz;
	return HACKRF_SUCCESS;
}

int hackrf_set_freq(hackrf_device *d, const uint64_t hz) {
	USABLE(d);
	REQUIRE(hz >= 1e6 && hz <= 6e9, HACKRF_ERROR_INVALID_PARAM);
	air.freq = hz;
	return HACKRF_SUCCESS;
}

int hackrf_set_lna_gain(hackrf_device *d, uint32_t db) {
	USABLE(d);
	REQUIRE(db <= 40 && db % 8 == 0, HACKRF_ERROR_INVALID_PARAM);
	radio.lna = db;
	return HACKRF_SUCCESS;
}

int hackrf_set_vga_gain(hackrf_device *d, uint32_t db) {
	USABLE(d);
	REQUIRE(db <= 62 && db % 2 == 0, HACKRF_ERROR_INVALID_PARAM);
	radio.vga = db;
	return HACKRF_SUCCESS;
}

int hackrf_set_amp_enable(hackrf_device *d, const uint8_t on) {
	USABLE(d);
	radio.amp = on;
	return HACKRF_SUCCESS;
}

int hackrf_set_antenna_enable(hackrf_device *d, const uint8_t on) {
	USABLE(d);
	radio.bias = on;
	return HACKRF_SUCCESS;
}

static void *usb_thread(void *unused) {
	static uint8_t buffer[TRANSFER];
	hackrf_transfer transfer = {&radio, buffer, TRANSFER, TRANSFER, radio.context, NULL};
	in_callback = true;
	while (!radio.stopping && !air_gone()) {
		if (air_stalled(0.01))
			continue;
		uint32_t lost = 2 * air_overrun(TRANSFERS * TRANSFER / 2);
		air_receive(buffer, TRANSFER / 2, 128);
		pthread_mutex_lock(&counters_lock);
		radio.counters.m0_count += TRANSFER;
		radio.counters.num_shortfalls += lost > 0;
		radio.counters.longest_shortfall = fmax(radio.counters.longest_shortfall, lost);
		pthread_mutex_unlock(&counters_lock);
		if (radio.callback(&transfer) != 0)
			break;
	}
	radio.streaming = false;
	return unused;
}

int hackrf_start_rx(hackrf_device *d, hackrf_sample_block_cb_fn callback, void *context) {
	USABLE(d);
	REQUIRE(!radio.started && callback && air.rate > 0 && air.freq > 0, HACKRF_ERROR_BUSY);
	air.gain = radio.lna + radio.vga + 11 * radio.amp;
	if (radio.bias)
		note("bias\n");
	air_start();
	radio.callback = callback;
	radio.context = context;
	radio.counters = (hackrf_m0_state){.num_shortfalls = 1, .longest_shortfall = 4096}; // before the first transfer
	radio.stopping = false;
	radio.started = radio.streaming = true;
	return pthread_create(&radio.thread, NULL, usb_thread, NULL) ? HACKRF_ERROR_THREAD : HACKRF_SUCCESS;
}

int hackrf_stop_rx(hackrf_device *d) {
	REQUIRE(d == &radio && radio.started && !in_callback, HACKRF_ERROR_INVALID_PARAM);
	radio.stopping = true;
	pthread_join(radio.thread, NULL);
	radio.started = radio.bias = false;
	return air_gone() ? HACKRF_ERROR_LIBUSB : HACKRF_SUCCESS;
}

int hackrf_is_streaming(hackrf_device *d) {
	REQUIRE(d == &radio && radio.open, HACKRF_ERROR_INVALID_PARAM);
	return radio.streaming ? HACKRF_TRUE : HACKRF_ERROR_STREAMING_STOPPED;
}

#ifndef BEFORE_2022
int hackrf_get_m0_state(hackrf_device *d, hackrf_m0_state *state) {
	USABLE(d);
	pthread_mutex_lock(&counters_lock);
	*state = radio.counters;
	pthread_mutex_unlock(&counters_lock);
	return HACKRF_SUCCESS;
}
#endif
