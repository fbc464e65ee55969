// The receiving part of UHD's C ABI, from 3.15 on.
#include <math.h>
#include <stdio.h>

#include "bind.h"
#include "pump.h"

typedef struct uhd_usrp uhd_usrp;
typedef struct uhd_streamer uhd_streamer;
typedef struct uhd_metadata uhd_metadata;
typedef struct uhd_range uhd_range;
typedef struct uhd_strings uhd_strings;

typedef struct {
	const char *cpu_format, *otw_format, *args;
	size_t *channel_list;
	int n_channels;
} uhd_stream_args;

typedef struct {
	int stream_mode;
	size_t num_samps;
	bool stream_now;
	int64_t full_secs;
	double frac_secs;
} uhd_stream_cmd;

typedef struct {
	double target_freq;
	int rf_freq_policy;
	double rf_freq;
	int dsp_freq_policy;
	double dsp_freq;
	const char *args;
} uhd_tune_request;

typedef struct {
	double clipped_rf_freq, target_rf_freq, actual_rf_freq, target_dsp_freq, actual_dsp_freq;
} uhd_tune_result;

enum { UHD_START_CONTINUOUS = 97, UHD_STOP_CONTINUOUS = 111, UHD_POLICY_AUTO = 65 };
enum { UHD_ERROR_KEY = 11, UHD_METADATA_OVERFLOW = 8 };

#define UHD_FUNCTIONS(F) \
	F(int, uhd_get_version_string, (char *s, size_t n), (s, n)) \
	F(int, uhd_get_last_error, (char *s, size_t n), (s, n)) \
	F(int, uhd_string_vector_make, (uhd_strings **v), (v)) \
	F(int, uhd_string_vector_free, (uhd_strings **v), (v)) \
	F(int, uhd_string_vector_size, (uhd_strings *v, size_t *n), (v, n)) \
	F(int, uhd_string_vector_at, (uhd_strings *v, size_t i, char *s, size_t n), (v, i, s, n)) \
	F(int, uhd_meta_range_make, (uhd_range **r), (r)) \
	F(int, uhd_meta_range_free, (uhd_range **r), (r)) \
	F(int, uhd_meta_range_start, (uhd_range *r, double *x), (r, x)) \
	F(int, uhd_meta_range_stop, (uhd_range *r, double *x), (r, x)) \
	F(int, uhd_usrp_find, (const char *args, uhd_strings **v), (args, v)) \
	F(int, uhd_usrp_make, (uhd_usrp **u, const char *args), (u, args)) \
	F(int, uhd_usrp_free, (uhd_usrp **u), (u)) \
	F(int, uhd_usrp_last_error, (uhd_usrp *u, char *s, size_t n), (u, s, n)) \
	F(int, uhd_usrp_get_mboard_name, (uhd_usrp *u, size_t board, char *s, size_t n), (u, board, s, n)) \
	F(int, uhd_usrp_get_master_clock_rate, (uhd_usrp *u, size_t board, double *hz), (u, board, hz)) \
	F(int, uhd_usrp_get_rx_num_channels, (uhd_usrp *u, size_t *n), (u, n)) \
	F(int, uhd_usrp_get_rx_freq_range, (uhd_usrp *u, size_t ch, uhd_range *r), (u, ch, r)) \
	F(int, uhd_usrp_get_rx_gain_range, (uhd_usrp *u, const char *name, size_t ch, uhd_range *r), (u, name, ch, r)) \
	F(int, uhd_usrp_set_rx_antenna, (uhd_usrp *u, const char *name, size_t ch), (u, name, ch)) \
	F(int, uhd_usrp_set_rx_rate, (uhd_usrp *u, double rate, size_t ch), (u, rate, ch)) \
	F(int, uhd_usrp_get_rx_rate, (uhd_usrp *u, size_t ch, double *rate), (u, ch, rate)) \
	F(int, uhd_usrp_set_rx_bandwidth, (uhd_usrp *u, double hz, size_t ch), (u, hz, ch)) \
	F(int, uhd_usrp_get_rx_bandwidth, (uhd_usrp *u, size_t ch, double *hz), (u, ch, hz)) \
	F(int, uhd_usrp_set_rx_freq, (uhd_usrp *u, uhd_tune_request *t, size_t ch, uhd_tune_result *r), (u, t, ch, r)) \
	F(int, uhd_usrp_get_rx_freq, (uhd_usrp *u, size_t ch, double *hz), (u, ch, hz)) \
	F(int, uhd_usrp_set_rx_gain, (uhd_usrp *u, double db, size_t ch, const char *name), (u, db, ch, name)) \
	F(int, uhd_usrp_get_rx_stream, (uhd_usrp *u, uhd_stream_args *args, uhd_streamer *s), (u, args, s)) \
	F(int, uhd_rx_streamer_make, (uhd_streamer **s), (s)) \
	F(int, uhd_rx_streamer_free, (uhd_streamer **s), (s)) \
	F(int, uhd_rx_streamer_last_error, (uhd_streamer *s, char *text, size_t n), (s, text, n)) \
	F(int, uhd_rx_streamer_issue_stream_cmd, (uhd_streamer *s, const uhd_stream_cmd *cmd), (s, cmd)) \
	F(int, uhd_rx_streamer_recv, \
	  (uhd_streamer *s, void **buffers, size_t n, uhd_metadata **m, double timeout, bool one_packet, size_t *got), \
	  (s, buffers, n, m, timeout, one_packet, got)) \
	F(int, uhd_rx_metadata_make, (uhd_metadata **m), (m)) \
	F(int, uhd_rx_metadata_free, (uhd_metadata **m), (m)) \
	F(int, uhd_rx_metadata_error_code, (uhd_metadata *m, int *code), (m, code)) \
	F(int, uhd_rx_metadata_has_time_spec, (uhd_metadata *m, bool *has), (m, has)) \
	F(int, uhd_rx_metadata_time_spec, (uhd_metadata *m, int64_t *full, double *frac), (m, full, frac))
BIND(uhd_symbol, UHD_FUNCTIONS)

// What the pump's thread uses, and so must lie in C's memory.
typedef struct {
	uhd_streamer *streamer;
	uhd_metadata *metadata;
} uhd_stream;

// The empty name means the gain over all stages.
static inline const char *uhd_all_stages(void) { return ""; }

static inline int uhd_tune(uhd_usrp *u, double hz, size_t channel) {
	uhd_tune_request request = {hz, UHD_POLICY_AUTO, 0, UHD_POLICY_AUTO, 0, ""};
	uhd_tune_result result;
	return uhd_usrp_set_rx_freq(u, &request, channel, &result);
}

static inline int uhd_connect(uhd_usrp *u, uhd_stream *s, size_t channel) {
	uhd_stream_args args = {"sc16", "sc16", "", &channel, 1};
	return uhd_usrp_get_rx_stream(u, &args, s->streamer);
}

static inline int uhd_command(uhd_stream *s, int mode) {
	uhd_stream_cmd command = {.stream_mode = mode, .stream_now = true};
	return uhd_rx_streamer_issue_stream_cmd(s->streamer, &command);
}

// uhd_drain drops what was on its way when the stream stopped, up to a bound.
static inline void uhd_drain(uhd_stream *s) {
	int16_t samples[8192][2];
	void *buffers[] = {samples};
	for (int i = 0; i < 4096; i++) {
		size_t count = 0;
		int code = 0;
		if (uhd_rx_streamer_recv(s->streamer, buffers, 8192, &s->metadata, 0.02, false, &count) != 0)
			return;
		uhd_rx_metadata_error_code(s->metadata, &code);
		if (count == 0 && code != UHD_METADATA_OVERFLOW)
			return;
	}
}

// The stream restarts itself after an overflow or a bad packet, and the next time sizes the gap.
static void uhd_pull(void *device, void *samples, size_t count, pulled *out) {
	uhd_stream *s = device;
	int code = uhd_rx_streamer_recv(s->streamer, &samples, count, &s->metadata, PULL_TIMEOUT_MS / 1e3, false, &out->count);
	if (code != 0) {
		char text[200] = "";
		uhd_rx_streamer_last_error(s->streamer, text, sizeof text - 1);
		snprintf(out->failure, sizeof out->failure, "%s (UHD error %d)", text, code);
		return;
	}
	int64_t seconds = 0;
	double fraction = 0;
	uhd_rx_metadata_error_code(s->metadata, &code);
	uhd_rx_metadata_has_time_spec(s->metadata, &out->timed);
	uhd_rx_metadata_time_spec(s->metadata, &seconds, &fraction);
	out->overflow = code == UHD_METADATA_OVERFLOW;
	out->time = seconds * 1000000000 + llround(fraction * 1e9);
}

static inline pump *uhd_stream_into(uhd_stream *s, queue *q, double rate) { return pump_start(q, uhd_pull, s, rate); }
