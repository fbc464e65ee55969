// The receiving part of libhackrf's ABI, soname 0.
#include "bind.h"
#include "queue.h"

typedef struct hackrf_device hackrf_device;

typedef struct {
	hackrf_device *device;
	uint8_t *buffer;
	int buffer_length, valid_length;
	void *rx_ctx, *tx_ctx;
} hackrf_transfer;

typedef struct {
	uint16_t requested_mode, request_flag;
	uint32_t active_mode, m0_count, m4_count, num_shortfalls, longest_shortfall;
	uint32_t shortfall_limit, threshold, next_mode, error;
} hackrf_m0_state;

typedef struct {
	char **serial_numbers;
	int *usb_board_ids, *usb_device_index;
	int devicecount;
	void **usb_devices;
	int usb_devicecount;
} hackrf_list;

enum { HACKRF_TRUE = 1, HACKRF_ERROR_NOT_FOUND = -5, HACKRF_ERROR_BUSY = -6, HACKRF_ERROR_LIBUSB = -1000 };

#define HACKRF_FUNCTIONS(F) \
	F(int, hackrf_init, (void), ()) \
	F(int, hackrf_exit, (void), ()) \
	F(const char *, hackrf_library_release, (void), ()) \
	F(const char *, hackrf_error_name, (int code), (code)) \
	F(const char *, hackrf_usb_board_id_name, (int id), (id)) \
	F(hackrf_list *, hackrf_device_list, (void), ()) \
	F(void, hackrf_device_list_free, (hackrf_list *list), (list)) \
	F(int, hackrf_open_by_serial, (const char *serial, hackrf_device **d), (serial, d)) \
	F(int, hackrf_close, (hackrf_device *d), (d)) \
	F(int, hackrf_set_sample_rate, (hackrf_device *d, double rate), (d, rate)) \
	F(int, hackrf_set_baseband_filter_bandwidth, (hackrf_device *d, uint32_t hz), (d, hz)) \
	F(int, hackrf_set_freq, (hackrf_device *d, uint64_t hz), (d, hz)) \
	F(int, hackrf_set_lna_gain, (hackrf_device *d, uint32_t db), (d, db)) \
	F(int, hackrf_set_vga_gain, (hackrf_device *d, uint32_t db), (d, db)) \
	F(int, hackrf_set_amp_enable, (hackrf_device *d, uint8_t on), (d, on)) \
	F(int, hackrf_set_antenna_enable, (hackrf_device *d, uint8_t on), (d, on)) \
	F(int, hackrf_start_rx, (hackrf_device *d, int (*f)(hackrf_transfer *), void *ctx), (d, f, ctx)) \
	F(int, hackrf_stop_rx, (hackrf_device *d), (d)) \
	F(int, hackrf_is_streaming, (hackrf_device *d), (d)) \
	F(int, hackrf_get_m0_state, (hackrf_device *d, hackrf_m0_state *state), (d, state))
BIND(hackrf_symbol, HACKRF_FUNCTIONS)

// Runs on the library's USB thread, which must never wait.
static int hackrf_received(hackrf_transfer *t) {
	queue_put(t->rx_ctx, t->buffer, (block){.count = t->valid_length / 2});
	return 0;
}

static inline int hackrf_stream_into(hackrf_device *d, queue *q) { return hackrf_start_rx(d, hackrf_received, q); }
