// Stands in for UHD with a B210, or for type=x300 with an X310, whose clock is fixed. It cannot transmit.
#include "air.h"

#include <uhd.h>

struct uhd_string_vector_t { size_t size; };
struct uhd_meta_range_t { double start, stop; };
struct uhd_rx_metadata_t { uhd_rx_metadata_error_code_t code; bool timed; double seconds; };
struct uhd_rx_streamer { bool connected, streaming; int stale; };
static struct uhd_usrp {
	bool open, fixed_clock;
	int streamers;
} radio;

static const char *last_error = "None";
static const double fixed_clock = 200e6;
static const int64_t gps_seconds = 1700000000; // as large as a disciplined clock's

static uhd_error fail(uhd_error code, const char *text) {
	last_error = text;
	return code;
}

static uhd_error copy(char *out, size_t size, const char *text) {
	strncpy(out, text, size);
	return UHD_ERROR_NONE;
}

#define USABLE(u, channel) \
	REQUIRE(u == &radio && radio.open && channel < 2, UHD_ERROR_INDEX); \
	if (air_gone()) \
	return fail(UHD_ERROR_IO, "EnvironmentError: IOError: usb tx2 transfer status: LIBUSB_TRANSFER_NO_DEVICE")

#define HANDLE(prefix, type) \
	uhd_error prefix##_make(type *h) { \
		*h = calloc(1, sizeof **h); \
		return UHD_ERROR_NONE; \
	} \
	uhd_error prefix##_free(type *h) { \
		free(*h); \
		*h = NULL; \
		return UHD_ERROR_NONE; \
	}
HANDLE(uhd_string_vector, uhd_string_vector_handle)
HANDLE(uhd_meta_range, uhd_meta_range_handle)
HANDLE(uhd_rx_metadata, uhd_rx_metadata_handle)

#define GETTER(function, handle, type, value) \
	uhd_error function(handle h, type *out) { \
		*out = value; \
		return UHD_ERROR_NONE; \
	}
GETTER(uhd_string_vector_size, uhd_string_vector_handle, size_t, h->size)
GETTER(uhd_meta_range_start, uhd_meta_range_handle, double, h->start)
GETTER(uhd_meta_range_stop, uhd_meta_range_handle, double, h->stop)
GETTER(uhd_rx_metadata_error_code, uhd_rx_metadata_handle, uhd_rx_metadata_error_code_t, h->code)
GETTER(uhd_rx_metadata_has_time_spec, uhd_rx_metadata_handle, bool, h->timed)
GETTER(uhd_usrp_get_rx_num_channels, uhd_usrp_handle, size_t, 2)

uhd_error uhd_get_version_string(char *out, size_t size) { return copy(out, size, "stand-in"); }
uhd_error uhd_get_last_error(char *out, size_t size) { return copy(out, size, last_error); }
uhd_error uhd_usrp_last_error(uhd_usrp_handle u, char *out, size_t size) { return copy(out, size, last_error); }
uhd_error uhd_rx_streamer_last_error(uhd_rx_streamer_handle s, char *out, size_t size) { return copy(out, size, last_error); }

uhd_error uhd_rx_metadata_time_spec(uhd_rx_metadata_handle h, int64_t *full, double *fraction) {
	*full = gps_seconds + (int64_t)h->seconds;
	*fraction = fmod(h->seconds, 1);
	return UHD_ERROR_NONE;
}

uhd_error uhd_usrp_find(const char *args, uhd_string_vector_handle *found) {
	REQUIRE(args && *found, UHD_ERROR_VALUE);
	(*found)->size = !commanded("unplugged");
	return UHD_ERROR_NONE;
}

uhd_error uhd_string_vector_at(uhd_string_vector_handle h, size_t i, char *out, size_t size) {
	REQUIRE(i < h->size, UHD_ERROR_INDEX);
	return copy(out, size, "type=b200,name=MyB210,serial=31B92DD,product=B210");
}

uhd_error uhd_usrp_make(uhd_usrp_handle *u, const char *args) {
	REQUIRE(args && !strstr(args, "antenna") && !strstr(args, "channel"), UHD_ERROR_VALUE);
	if ((strstr(args, "serial=") && !strstr(args, "serial=31B92DD")) || radio.open || !air_open(46))
		return fail(UHD_ERROR_KEY, "LookupError: KeyError: No devices found for ----->\nEmpty Device Address");
	radio = (struct uhd_usrp){.open = true, .fixed_clock = strstr(args, "type=x300")};
	*u = &radio;
	return UHD_ERROR_NONE;
}

uhd_error uhd_usrp_free(uhd_usrp_handle *u) {
	REQUIRE(*u == &radio && radio.open && radio.streamers == 0, UHD_ERROR_INVALID_DEVICE);
	if (air.gone && !radio.fixed_clock)
		abort(); // as UHD does, when a destructor's command to an unplugged B2xx throws
	radio.open = false;
	*u = NULL;
	note("close\n");
	return UHD_ERROR_NONE;
}

uhd_error uhd_usrp_get_mboard_name(uhd_usrp_handle u, size_t board, char *out, size_t size) {
	USABLE(u, board);
	return copy(out, size, radio.fixed_clock ? "X310" : "B210");
}

uhd_error uhd_usrp_get_master_clock_rate(uhd_usrp_handle u, size_t board, double *hz) {
	USABLE(u, board);
	*hz = radio.fixed_clock ? fixed_clock : 16e6;
	return UHD_ERROR_NONE;
}

uhd_error uhd_usrp_get_rx_freq_range(uhd_usrp_handle u, size_t channel, uhd_meta_range_handle out) {
	USABLE(u, channel);
	*out = (struct uhd_meta_range_t){50e6, 6e9};
	return UHD_ERROR_NONE;
}

uhd_error uhd_usrp_get_rx_gain_range(uhd_usrp_handle u, const char *stage, size_t channel, uhd_meta_range_handle out) {
	USABLE(u, channel);
	REQUIRE(stage && !*stage, UHD_ERROR_KEY);
	*out = (struct uhd_meta_range_t){0, 76};
	return UHD_ERROR_NONE;
}

uhd_error uhd_usrp_set_rx_antenna(uhd_usrp_handle u, const char *name, size_t channel) {
	USABLE(u, channel);
	if (strcmp(name, "RX2") != 0 && strcmp(name, "TX/RX") != 0)
		return fail(UHD_ERROR_VALUE, "ValueError: Invalid antenna");
	note("antenna %s %zu\n", name, channel);
	return UHD_ERROR_NONE;
}

uhd_error uhd_usrp_set_rx_rate(uhd_usrp_handle u, double rate, size_t channel) {
	USABLE(u, channel);
	REQUIRE(rate >= 200e3 && rate <= 61.44e6 && !air.streaming, UHD_ERROR_VALUE);
	air.rate = radio.fixed_clock ? fixed_clock / round(fixed_clock / rate) : rate;
	return UHD_ERROR_NONE;
}

uhd_error uhd_usrp_get_rx_rate(uhd_usrp_handle u, size_t channel, double *rate) {
	USABLE(u, channel);
	*rate = air.rate;
	return UHD_ERROR_NONE;
}

uhd_error uhd_usrp_set_rx_bandwidth(uhd_usrp_handle u, double hz, size_t channel) {
	USABLE(u, channel);
	air.filter = fmin(fmax(hz, 200e3), 56e6);
	return UHD_ERROR_NONE;
}

uhd_error uhd_usrp_get_rx_bandwidth(uhd_usrp_handle u, size_t channel, double *hz) {
	USABLE(u, channel);
	*hz = air.filter;
	return UHD_ERROR_NONE;
}

uhd_error uhd_usrp_set_rx_freq(uhd_usrp_handle u, uhd_tune_request_t *request, size_t channel, uhd_tune_result_t *result) {
	USABLE(u, channel);
	REQUIRE(request->rf_freq_policy == UHD_TUNE_REQUEST_POLICY_AUTO, UHD_ERROR_VALUE);
	REQUIRE(request->dsp_freq_policy == UHD_TUNE_REQUEST_POLICY_AUTO, UHD_ERROR_VALUE);
	REQUIRE(request->target_freq >= 50e6 && request->target_freq <= 6e9 && result, UHD_ERROR_VALUE);
	air_tune(request->target_freq);
	*result = (uhd_tune_result_t){air.freq, air.freq, air.freq, 0, 0};
	return UHD_ERROR_NONE;
}

uhd_error uhd_usrp_get_rx_freq(uhd_usrp_handle u, size_t channel, double *hz) {
	USABLE(u, channel);
	*hz = air.freq;
	return UHD_ERROR_NONE;
}

uhd_error uhd_usrp_set_rx_gain(uhd_usrp_handle u, double db, size_t channel, const char *stage) {
	USABLE(u, channel);
	REQUIRE(stage && !*stage && db >= 0 && db <= 76, UHD_ERROR_VALUE);
	air.gain = db;
	air_changed();
	return UHD_ERROR_NONE;
}

uhd_error uhd_rx_streamer_make(uhd_rx_streamer_handle *s) {
	*s = calloc(1, sizeof **s);
	return UHD_ERROR_NONE;
}

uhd_error uhd_rx_streamer_free(uhd_rx_streamer_handle *s) {
	REQUIRE(!(*s)->streaming, UHD_ERROR_RUNTIME);
	radio.streamers -= (*s)->connected;
	free(*s);
	*s = NULL;
	return UHD_ERROR_NONE;
}

uhd_error uhd_usrp_get_rx_stream(uhd_usrp_handle u, uhd_stream_args_t *args, uhd_rx_streamer_handle s) {
	REQUIRE(args->n_channels == 1 && args->args, UHD_ERROR_VALUE);
	USABLE(u, args->channel_list[0]);
	REQUIRE(!strcmp(args->cpu_format, "sc16") && !strcmp(args->otw_format, "sc16"), UHD_ERROR_VALUE);
	REQUIRE(radio.streamers == 0 && air.rate > 0, UHD_ERROR_RUNTIME);
	radio.streamers++;
	s->connected = true;
	return UHD_ERROR_NONE;
}

uhd_error uhd_rx_streamer_issue_stream_cmd(uhd_rx_streamer_handle s, const uhd_stream_cmd_t *command) {
	bool start = command->stream_mode == UHD_STREAM_MODE_START_CONTINUOUS;
	REQUIRE(start || command->stream_mode == UHD_STREAM_MODE_STOP_CONTINUOUS, UHD_ERROR_VALUE);
	REQUIRE(s->connected && command->stream_now && s->streaming != start, UHD_ERROR_RUNTIME);
	s->streaming = air.streaming = false;
	USABLE(&radio, 0);
	if (!start) {
		s->stale = 3; // packets still on their way
		return UHD_ERROR_NONE;
	}
	REQUIRE(s->stale == 0 && air.freq > 0, UHD_ERROR_RUNTIME);
	s->streaming = true;
	air_start(256 * 2040);
	return UHD_ERROR_NONE;
}

uhd_error uhd_rx_streamer_recv(uhd_rx_streamer_handle s, void **buffers, size_t count, uhd_rx_metadata_handle *metadata,
                               double timeout, bool one_packet, size_t *received) {
	REQUIRE(s->connected && *metadata && !one_packet, UHD_ERROR_RUNTIME);
	if (air_gone())
		return fail(UHD_ERROR_IO, "EnvironmentError: IOError: usb rx6 transfer status: LIBUSB_TRANSFER_NO_DEVICE");
	struct uhd_rx_metadata_t *m = *metadata;
	*m = (struct uhd_rx_metadata_t){UHD_RX_METADATA_ERROR_CODE_NONE};
	*received = 0;
	if (s->stale > 0) {
		s->stale--;
		memset(buffers[0], 0, 4 * (*received = count));
	} else if (!s->streaming || air_stalled(timeout)) {
		m->code = UHD_RX_METADATA_ERROR_CODE_TIMEOUT;
	} else if (air_overrun() > 0) {
		m->code = UHD_RX_METADATA_ERROR_CODE_OVERFLOW;
	} else {
		m->timed = true;
		m->seconds = air.position / air.rate;
		air_receive(buffers[0], *received = count, 32768);
	}
	return UHD_ERROR_NONE;
}
