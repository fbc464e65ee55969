// The receiving part of libbladeRF's ABI, soname 2.
#include <stdio.h>

#include "bind.h"
#include "pump.h"

typedef struct bladerf bladerf;

typedef struct {
	int backend;
	char serial[33];
	uint8_t usb_bus, usb_addr;
	unsigned instance;
	char manufacturer[33], product[33];
} bladerf_devinfo;

typedef struct {
	int64_t min, max, step;
	float scale;
} bladerf_range;

typedef struct {
	uint16_t major, minor, patch;
	const char *describe;
} bladerf_release;

typedef struct {
	uint64_t timestamp;
	uint32_t flags, status;
	unsigned actual_count;
	uint8_t reserved[32];
} bladerf_metadata;

enum { BLADERF_RX0 = 0, BLADERF_RX_X1 = 0, BLADERF_GAIN_MGC = 1, BLADERF_DEVICE_SPEED_HIGH = 1 };
enum { BLADERF_ERR_IO = -5, BLADERF_ERR_TIMEOUT = -6, BLADERF_ERR_NODEV = -7, BLADERF_ERR_UNSUPPORTED = -8 };
enum { BLADERF_ERR_PERMISSION = -17 };
#define BLADERF_META_FLAG_RX_NOW (1u << 31)

#define BLADERF_FUNCTIONS(F) \
	F(void, bladerf_version, (bladerf_release *v), (v)) \
	F(const char *, bladerf_strerror, (int code), (code)) \
	F(int, bladerf_get_device_list, (bladerf_devinfo **list), (list)) \
	F(void, bladerf_free_device_list, (bladerf_devinfo *list), (list)) \
	F(int, bladerf_open, (bladerf **d, const char *id), (d, id)) \
	F(void, bladerf_close, (bladerf *d), (d)) \
	F(int, bladerf_is_fpga_configured, (bladerf *d), (d)) \
	F(int, bladerf_device_speed, (bladerf *d), (d)) \
	F(int, bladerf_get_frequency_range, (bladerf *d, int ch, const bladerf_range **r), (d, ch, r)) \
	F(int, bladerf_get_sample_rate_range, (bladerf *d, int ch, const bladerf_range **r), (d, ch, r)) \
	F(int, bladerf_get_gain_range, (bladerf *d, int ch, const bladerf_range **r), (d, ch, r)) \
	F(int, bladerf_set_sample_rate, (bladerf *d, int ch, unsigned rate, unsigned *actual), (d, ch, rate, actual)) \
	F(int, bladerf_set_bandwidth, (bladerf *d, int ch, unsigned hz, unsigned *actual), (d, ch, hz, actual)) \
	F(int, bladerf_set_frequency, (bladerf *d, int ch, uint64_t hz), (d, ch, hz)) \
	F(int, bladerf_set_gain_mode, (bladerf *d, int ch, int mode), (d, ch, mode)) \
	F(int, bladerf_set_gain, (bladerf *d, int ch, int db), (d, ch, db)) \
	F(int, bladerf_set_bias_tee, (bladerf *d, int ch, bool on), (d, ch, on)) \
	F(int, bladerf_enable_module, (bladerf *d, int ch, bool on), (d, ch, on)) \
	F(int, bladerf_sync_config, \
	  (bladerf *d, int layout, int format, unsigned buffers, unsigned size, unsigned transfers, unsigned ms), \
	  (d, layout, format, buffers, size, transfers, ms)) \
	F(int, bladerf_sync_rx, (bladerf *d, void *samples, unsigned count, bladerf_metadata *meta, unsigned ms), \
	  (d, samples, count, meta, ms))
BIND(bladerf_symbol, BLADERF_FUNCTIONS)

// The library's overrun flag misses a gap that falls between two calls, so only timestamps are used.
static void bladerf_pull(void *device, void *samples, size_t count, pulled *out) {
	bladerf_metadata meta = {.flags = BLADERF_META_FLAG_RX_NOW};
	int code = bladerf_sync_rx(device, samples, count, &meta, PULL_TIMEOUT_MS);
	if (code == 0)
		*out = (pulled){.count = meta.actual_count, .timed = true, .time = meta.timestamp};
	else if (code != BLADERF_ERR_TIMEOUT)
		snprintf(out->failure, sizeof out->failure, "%s", bladerf_strerror(code));
}

static inline pump *bladerf_stream_into(bladerf *d, queue *q, double rate) { return pump_start(q, bladerf_pull, d, rate); }
