// Stands in for libbladeRF with one bladeRF 2.0 micro. It cannot transmit.
#include "air.h"

#include <libbladeRF.h>

// The header's version decides the numbering of formats, unless the test asks for that of 2.6.
#if defined FROM_2_6
enum { MINOR = 6, META_FORMAT = 2 };
#else
enum { META_FORMAT = BLADERF_FORMAT_SC16_Q11_META, MINOR = META_FORMAT == 1 ? 4 : 6 };
#endif

#define SERIAL "f12ce1037830a1b27f3ceeba1f521413"
static const struct bladerf_range freqs = {70000000, 6000000000, 2, 1}, rates = {520834, 61440000, 2, 1}, gains = {-15, 60, 1, 1};

static struct bladerf {
	bool open, manual_gain, configured, enabled;
	unsigned held; // samples in the stream's buffers
} radio;

#define USABLE(d, ch) \
	REQUIRE(d == &radio && radio.open && ch == BLADERF_CHANNEL_RX(0), BLADERF_ERR_INVAL); \
	if (air_gone()) \
	return BLADERF_ERR_NODEV

void bladerf_version(struct bladerf_version *v) { *v = (struct bladerf_version){2, MINOR, 1, "stand-in"}; }

const char *bladerf_strerror(int code) { return code == BLADERF_ERR_IO ? "File or device I/O failure" : "No devices available"; }

int bladerf_get_device_list(struct bladerf_devinfo **list) {
	static struct bladerf_devinfo info = {.serial = SERIAL, .manufacturer = "Nuand", .product = "bladeRF 2.0"};
	*list = &info;
	return commanded("unplugged") ? BLADERF_ERR_NODEV : 1;
}

void bladerf_free_device_list(struct bladerf_devinfo *list) { REQUIRE(list, ); }

int bladerf_open(struct bladerf **d, const char *id) {
	if ((id && strncmp(id, "*:serial=" SERIAL, strlen(id)) != 0) || radio.open || !air_open(30))
		return BLADERF_ERR_NODEV;
	radio = (struct bladerf){.open = true};
	*d = &radio;
	return 0;
}

void bladerf_close(struct bladerf *d) {
	REQUIRE(d == &radio && radio.open && !radio.enabled, );
	radio.open = false;
	note("close\n");
}

int bladerf_is_fpga_configured(struct bladerf *d) { return d->open; }

bladerf_dev_speed bladerf_device_speed(struct bladerf *d) { return d->open ? BLADERF_DEVICE_SPEED_SUPER : BLADERF_DEVICE_SPEED_UNKNOWN; }

#define RANGE(function, range) \
	int function(struct bladerf *d, bladerf_channel ch, const struct bladerf_range **r) { \
		USABLE(d, ch); \
		*r = &range; \
		return 0; \
	}
RANGE(bladerf_get_frequency_range, freqs)
RANGE(bladerf_get_sample_rate_range, rates)
RANGE(bladerf_get_gain_range, gains)

int bladerf_set_sample_rate(struct bladerf *d, bladerf_channel ch, bladerf_sample_rate rate, bladerf_sample_rate *actual) {
	USABLE(d, ch);
	REQUIRE(rate >= rates.min && rate <= rates.max && !radio.enabled, BLADERF_ERR_RANGE);
	air.rate = rate - rate % rates.step;
	if (actual)
		*actual = air.rate;
	return 0;
}

int bladerf_set_bandwidth(struct bladerf *d, bladerf_channel ch, bladerf_bandwidth hz, bladerf_bandwidth *actual) {
	USABLE(d, ch);
	air.filter = fmin(fmax(hz, 200e3), 56e6);
	if (actual)
		*actual = air.filter;
	return 0;
}

int bladerf_set_frequency(struct bladerf *d, bladerf_channel ch, bladerf_frequency hz) {
	USABLE(d, ch);
	REQUIRE((int64_t)hz >= freqs.min && (int64_t)hz <= freqs.max, BLADERF_ERR_RANGE);
	air_tune(hz);
	return 0;
}

int bladerf_set_gain_mode(struct bladerf *d, bladerf_channel ch, bladerf_gain_mode mode) {
	USABLE(d, ch);
	radio.manual_gain = mode == BLADERF_GAIN_MGC;
	return 0;
}

int bladerf_set_gain(struct bladerf *d, bladerf_channel ch, bladerf_gain db) {
	USABLE(d, ch);
	REQUIRE(radio.manual_gain && db >= gains.min && db <= gains.max, BLADERF_ERR_INVAL);
	air.gain = db;
	air_changed();
	return 0;
}

int bladerf_set_bias_tee(struct bladerf *d, bladerf_channel ch, bool on) {
	USABLE(d, ch);
	if (on)
		note("bias\n");
	return 0;
}

int bladerf_sync_config(struct bladerf *d, bladerf_channel_layout layout, bladerf_format format, unsigned buffers,
                        unsigned size, unsigned transfers, unsigned timeout_ms) {
	USABLE(d, BLADERF_CHANNEL_RX(0));
	REQUIRE(layout == BLADERF_RX_X1 && (int)format == META_FORMAT && !radio.enabled, BLADERF_ERR_INVAL);
	REQUIRE(size > 0 && size % 1024 == 0 && transfers > 0 && buffers > transfers, BLADERF_ERR_INVAL);
	REQUIRE(timeout_ms / 1e3 > transfers * size / air.rate, BLADERF_ERR_TIMEOUT);
	radio.configured = true;
	radio.held = buffers * size;
	return 0;
}

int bladerf_enable_module(struct bladerf *d, bladerf_channel ch, bool on) {
	if (!on)
		radio.enabled = radio.configured = air.streaming = false;
	USABLE(d, ch);
	if (on) {
		REQUIRE(radio.configured && air.rate > 0 && air.freq > 0, BLADERF_ERR_INVAL);
		radio.enabled = true;
		air_start(radio.held);
	}
	return 0;
}

// As in the real library, a gap between two calls shows only in the timestamp.
int bladerf_sync_rx(struct bladerf *d, void *samples, unsigned count, struct bladerf_metadata *meta, unsigned timeout_ms) {
	REQUIRE(d == &radio && radio.enabled && meta && (meta->flags & BLADERF_META_FLAG_RX_NOW), BLADERF_ERR_INVAL);
	REQUIRE(timeout_ms > 0, BLADERF_ERR_INVAL); // 0 waits for ever
	if (air_gone() || commanded("broken"))
		return BLADERF_ERR_IO;
	if (air_stalled(timeout_ms / 1e3))
		return BLADERF_ERR_TIMEOUT;
	air_overrun();
	meta->timestamp = 123456789 + air.position;
	meta->status = 0;
	meta->actual_count = count;
	air_receive(samples, count, 2048);
	return 0;
}
