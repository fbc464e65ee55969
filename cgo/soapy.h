// The receiving part of SoapySDR's C ABI, 0.7 and 0.8.
#include <stdio.h>

#include "bind.h"
#include "pump.h"

typedef struct soapy_device soapy_device;

typedef struct {
	double minimum, maximum, step;
} soapy_range;

typedef struct {
	size_t size;
	char **keys, **vals;
} soapy_kwargs;

enum { SOAPY_RX = 1, SOAPY_HAS_TIME = 1 << 2, SOAPY_TIMEOUT = -1, SOAPY_CORRUPTION = -3, SOAPY_OVERFLOW = -4 };

#define SOAPY_CHANNEL soapy_device *d, int dir, size_t ch
#define SOAPY_FUNCTIONS(F) \
	F(const char *, SoapySDR_getABIVersion, (void), ()) \
	F(const char *, SoapySDR_getLibVersion, (void), ()) \
	F(const char *, SoapySDR_errToStr, (int code), (code)) \
	F(const char *, SoapySDRDevice_lastError, (void), ()) \
	F(soapy_kwargs *, SoapySDRDevice_enumerateStrArgs, (const char *args, size_t *n), (args, n)) \
	F(void, SoapySDRKwargsList_clear, (soapy_kwargs *list, size_t n), (list, n)) \
	F(soapy_device *, SoapySDRDevice_makeStrArgs, (const char *args), (args)) \
	F(int, SoapySDRDevice_unmake, (soapy_device *d), (d)) \
	F(size_t, SoapySDRDevice_getNumChannels, (soapy_device *d, int dir), (d, dir)) \
	F(char *, SoapySDRDevice_getNativeStreamFormat, (SOAPY_CHANNEL, double *scale), (d, dir, ch, scale)) \
	F(soapy_range *, SoapySDRDevice_getFrequencyRange, (SOAPY_CHANNEL, size_t *n), (d, dir, ch, n)) \
	F(soapy_range *, SoapySDRDevice_getSampleRateRange, (SOAPY_CHANNEL, size_t *n), (d, dir, ch, n)) \
	F(soapy_range *, SoapySDRDevice_getBandwidthRange, (SOAPY_CHANNEL, size_t *n), (d, dir, ch, n)) \
	F(soapy_range, SoapySDRDevice_getGainRange, (SOAPY_CHANNEL), (d, dir, ch)) \
	F(bool, SoapySDRDevice_hasGainMode, (SOAPY_CHANNEL), (d, dir, ch)) \
	F(int, SoapySDRDevice_setGainMode, (SOAPY_CHANNEL, bool automatic), (d, dir, ch, automatic)) \
	F(int, SoapySDRDevice_setAntenna, (SOAPY_CHANNEL, const char *name), (d, dir, ch, name)) \
	F(int, SoapySDRDevice_setSampleRate, (SOAPY_CHANNEL, double rate), (d, dir, ch, rate)) \
	F(double, SoapySDRDevice_getSampleRate, (SOAPY_CHANNEL), (d, dir, ch)) \
	F(int, SoapySDRDevice_setBandwidth, (SOAPY_CHANNEL, double hz), (d, dir, ch, hz)) \
	F(double, SoapySDRDevice_getBandwidth, (SOAPY_CHANNEL), (d, dir, ch)) \
	F(int, SoapySDRDevice_setFrequency, (SOAPY_CHANNEL, double hz, const soapy_kwargs *a), (d, dir, ch, hz, a)) \
	F(double, SoapySDRDevice_getFrequency, (SOAPY_CHANNEL), (d, dir, ch)) \
	F(int, SoapySDRDevice_setGain, (SOAPY_CHANNEL, double db), (d, dir, ch, db)) \
	F(void *, SoapySDRDevice_setupStream, \
	  (soapy_device *d, int dir, const char *format, const size_t *chs, size_t n, const soapy_kwargs *a), \
	  (d, dir, format, chs, n, a)) \
	F(int, SoapySDRDevice_closeStream, (soapy_device *d, void *s), (d, s)) \
	F(int, SoapySDRDevice_activateStream, (soapy_device *d, void *s, int flags, long long ns, size_t n), \
	  (d, s, flags, ns, n)) \
	F(int, SoapySDRDevice_deactivateStream, (soapy_device *d, void *s, int flags, long long ns), (d, s, flags, ns)) \
	F(int, SoapySDRDevice_readStream, \
	  (soapy_device *d, void *s, void *const *buffers, size_t n, int *flags, long long *ns, long timeout_us), \
	  (d, s, buffers, n, flags, ns, timeout_us))
BIND(soapy_symbol, SOAPY_FUNCTIONS)

// What the pump's thread uses, and so must lie in C's memory.
typedef struct {
	soapy_device *device;
	void *stream;
} soapy_stream;

// soapy_setup sets s->stream, or returns -1. ABI 0.7 has another signature under the same name.
static inline int soapy_setup(soapy_stream *s, const char *format, size_t channel, bool abi_07) {
	typedef int setup_07(soapy_device *, void **, int, const char *, const size_t *, size_t, const soapy_kwargs *);
	if (abi_07) {
		setup_07 *setup = (setup_07 *)(void *)SoapySDRDevice_setupStream_pointer;
		return setup(s->device, &s->stream, SOAPY_RX, format, &channel, 1, NULL);
	}
	s->stream = SoapySDRDevice_setupStream(s->device, SOAPY_RX, format, &channel, 1, NULL);
	return s->stream ? 0 : -1;
}

static void soapy_pull(void *device, void *samples, size_t count, pulled *out) {
	soapy_stream *s = device;
	int flags = 0;
	long long ns = 0;
	int got = SoapySDRDevice_readStream(s->device, s->stream, &samples, count, &flags, &ns, PULL_TIMEOUT_MS * 1000L);
	if (got >= 0)
		*out = (pulled){.count = got, .timed = flags & SOAPY_HAS_TIME, .time = ns};
	else if (got == SOAPY_OVERFLOW || got == SOAPY_CORRUPTION)
		out->overflow = true;
	else if (got != SOAPY_TIMEOUT)
		snprintf(out->failure, sizeof out->failure, "%s %s", SoapySDR_errToStr(got), SoapySDRDevice_lastError());
}

static inline pump *soapy_stream_into(soapy_stream *s, queue *q, double rate) { return pump_start(q, soapy_pull, s, rate); }
