// Stands in for librtlsdr under the real rtl_tcp and SoapyRTLSDR, with one dongle.
// Its tuner is an E4000, which takes only the gains in its table, or else an R820T.
#include "air.h"

#include <errno.h>
#include <rtl-sdr.h>
#include <stdatomic.h>

#ifndef E4000
#define E4000 0
#endif

enum { USUAL_BUFFER = 262144 }; // bytes
static const int e4000_gains[] = {-10, 15, 40, 65, 90, 115, 140, 165, 190, 215, 240, 290, 340, 420}, r820t_gains[] = {0, 496};

static struct rtlsdr_dev {
	atomic_bool cancelled;
	bool manual_gain;
} dongle;

uint32_t rtlsdr_get_device_count(void) { return !commanded("unplugged"); }
const char *rtlsdr_get_device_name(uint32_t index) { return "Generic RTL2832U OEM"; }
int rtlsdr_get_index_by_serial(const char *serial) { return strcmp(serial, "00000001") == 0 ? 0 : -3; }

int rtlsdr_get_device_usb_strings(uint32_t index, char *maker, char *product, char *serial) {
	strcpy(maker, "Realtek");
	strcpy(product, "RTL2838UHIDIR");
	strcpy(serial, "00000001");
	return 0;
}

int rtlsdr_open(rtlsdr_dev_t **d, uint32_t index) {
	if (!air_open(E4000 ? 24 : 30))
		return -1;
	air.rate = 2.048e6;
	*d = &dongle;
	return 0;
}

int rtlsdr_close(rtlsdr_dev_t *d) {
	note("close\n");
	return 0;
}

enum rtlsdr_tuner rtlsdr_get_tuner_type(rtlsdr_dev_t *d) { return E4000 ? RTLSDR_TUNER_E4000 : RTLSDR_TUNER_R820T; }
uint32_t rtlsdr_get_center_freq(rtlsdr_dev_t *d) { return air.freq; }
uint32_t rtlsdr_get_sample_rate(rtlsdr_dev_t *d) { return air.rate; }
int rtlsdr_get_tuner_gain(rtlsdr_dev_t *d) { return 10 * air.gain; }
int rtlsdr_get_freq_correction(rtlsdr_dev_t *d) { return 0; }

int rtlsdr_get_tuner_gains(rtlsdr_dev_t *d, int *gains) {
	size_t size = E4000 ? sizeof e4000_gains : sizeof r820t_gains;
	if (gains)
		memcpy(gains, E4000 ? e4000_gains : r820t_gains, size);
	return size / sizeof *gains;
}

int rtlsdr_set_center_freq(rtlsdr_dev_t *d, uint32_t hz) {
	if (air_gone())
		return -1;
	air_tune(hz);
	return 0;
}

int rtlsdr_set_sample_rate(rtlsdr_dev_t *d, uint32_t rate) {
	REQUIRE(rate > 900000 && rate <= 3200000, -EINVAL);
	air.rate = rate;
	air_changed();
	return 0;
}

int rtlsdr_set_tuner_gain_mode(rtlsdr_dev_t *d, int manual) {
	dongle.manual_gain = manual;
	return 0;
}

int rtlsdr_set_tuner_gain(rtlsdr_dev_t *d, int tenths) {
	bool taken = !E4000;
	for (size_t i = 0; i < sizeof e4000_gains / sizeof *e4000_gains; i++)
		taken |= tenths == e4000_gains[i];
	REQUIRE(taken && dongle.manual_gain, -1);
	air.gain = tenths / 10.0;
	air_changed();
	return 0;
}

int rtlsdr_set_agc_mode(rtlsdr_dev_t *d, int on) { return 0; }
int rtlsdr_set_bias_tee(rtlsdr_dev_t *d, int on) { return 0; }
int rtlsdr_set_direct_sampling(rtlsdr_dev_t *d, int on) { return 0; }
int rtlsdr_set_freq_correction(rtlsdr_dev_t *d, int ppm) { return 0; }
int rtlsdr_set_offset_tuning(rtlsdr_dev_t *d, int on) { return 0; }
int rtlsdr_set_testmode(rtlsdr_dev_t *d, int on) { return 0; }
int rtlsdr_set_tuner_bandwidth(rtlsdr_dev_t *d, uint32_t hz) { return 0; }
int rtlsdr_set_tuner_if_gain(rtlsdr_dev_t *d, int stage, int gain) { return 0; }
int rtlsdr_set_xtal_freq(rtlsdr_dev_t *d, uint32_t rtl, uint32_t tuner) { return 0; }

int rtlsdr_reset_buffer(rtlsdr_dev_t *d) {
	dongle.cancelled = false;
	return 0;
}

// A dongle says nothing of what it drops, so time must not wait for it.
int rtlsdr_read_async(rtlsdr_dev_t *d, rtlsdr_read_async_cb_t callback, void *context, uint32_t buffers, uint32_t size) {
	size = size ? size : USUAL_BUFFER;
	unsigned char *buffer = malloc(size);
	for (air_start(INFINITY); !dongle.cancelled && !air_gone();) {
		if (air_stalled(0.01))
			continue;
		air_overrun();
		air_receive(buffer, size / 2, 128);
		for (uint32_t i = 0; i < size; i++)
			buffer[i] ^= 0x80;
		callback(buffer, size, context);
	}
	air.streaming = dongle.cancelled = false;
	free(buffer);
	return 0;
}

int rtlsdr_cancel_async(rtlsdr_dev_t *d) {
	dongle.cancelled = true;
	return 0;
}
