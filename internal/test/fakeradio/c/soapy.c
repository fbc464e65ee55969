// Stands in for libSoapySDR with a sound card and a radio whose stream has no
// timestamps. It cannot transmit.
#include "air.h"

#ifdef ABI_0_7 // whose setupStream is not the header's
#define SoapySDRDevice_setupStream setup_stream_0_8
#endif
#include <SoapySDR/Device.h>
#include <SoapySDR/Formats.h>
#include <SoapySDR/Version.h>

#ifndef PLUTO // which has no overflow flag, and wider filters than it lists
#define PLUTO 0
#endif
#ifndef SDRPLAY // whose gain is a reduction
#define SDRPLAY 0
#endif
#ifndef FULL_SCALE // of the samples, whatever is claimed
#define FULL_SCALE 2048
#endif

enum { MTU = 4096 };
static struct SoapySDRDevice { bool open, agc; } radio;
static struct SoapySDRStream { bool open, active; } stream;
static __thread const char *last_error = "";

#define CHANNEL const int direction, const size_t channel
#define USABLE(d, result) \
	REQUIRE(d == &radio && radio.open && direction == SOAPY_SDR_RX && channel == 0, result); \
	last_error = air_gone() ? "the device has gone" : ""; \
	if (*last_error) \
	return result

const char *SoapySDR_getLibVersion(void) { return "stand-in"; }
const char *SoapySDR_errToStr(const int code) { return code == SOAPY_SDR_STREAM_ERROR ? "STREAM_ERROR" : "UNKNOWN"; }
const char *SoapySDRDevice_lastError(void) { return last_error; }

SoapySDRKwargs *SoapySDRDevice_enumerateStrArgs(const char *args, size_t *count) {
	static char *keys[] = {"driver", "label", "serial"};
	static char *card[] = {"audio", "Built-in microphone"}, *ours[] = {"standin", "Stand-in radio", "17"};
	static SoapySDRKwargs list[] = {{2, keys, card}, {3, keys, ours}};
	*count = commanded("unplugged") || (strstr(args, "serial=") && !strstr(args, "serial=17")) ? 1 : 2;
	return list;
}

void SoapySDRKwargsList_clear(SoapySDRKwargs *list, const size_t count) { REQUIRE(list && count <= 2, ); }

SoapySDRDevice *SoapySDRDevice_makeStrArgs(const char *args) {
	REQUIRE(strstr(args, "driver=") && !strstr(args, "driver=audio"), NULL);
	last_error = "SoapySDR::Device::make() no match";
	if (!strstr(args, "driver=standin") || radio.open || !air_open(36))
		return NULL;
	radio = (SoapySDRDevice){.open = true, .agc = true};
	return &radio;
}

int SoapySDRDevice_unmake(SoapySDRDevice *d) {
	REQUIRE(d == &radio && radio.open && !stream.open, -1);
	radio.open = false;
	note("close\n");
	return 0;
}

size_t SoapySDRDevice_getNumChannels(const SoapySDRDevice *d, const int direction) { return direction == SOAPY_SDR_RX; }

char *SoapySDRDevice_getNativeStreamFormat(const SoapySDRDevice *d, CHANNEL, double *full_scale) {
	USABLE(d, NULL);
	*full_scale = 2048;
	return strdup(SOAPY_SDR_CS16);
}

#define RANGE(function, lo, hi) \
	SoapySDRRange *function(const SoapySDRDevice *d, CHANNEL, size_t *count) { \
		*count = 0; \
		USABLE(d, NULL); \
		*count = 1; \
		return memcpy(malloc(sizeof(SoapySDRRange)), &(SoapySDRRange){lo, hi, 0}, sizeof(SoapySDRRange)); \
	}
RANGE(SoapySDRDevice_getFrequencyRange, 70e6, 3.8e9)
RANGE(SoapySDRDevice_getSampleRateRange, 1e6, 20e6)
RANGE(SoapySDRDevice_getBandwidthRange, 2e6, PLUTO ? 10e6 : 18.5e6)

SoapySDRRange SoapySDRDevice_getGainRange(const SoapySDRDevice *d, CHANNEL) { return (SoapySDRRange){0, 60, 1}; }
bool SoapySDRDevice_hasGainMode(const SoapySDRDevice *d, CHANNEL) { return true; }
double SoapySDRDevice_getSampleRate(const SoapySDRDevice *d, CHANNEL) { return air.rate; }
double SoapySDRDevice_getBandwidth(const SoapySDRDevice *d, CHANNEL) { return air.filter; }
double SoapySDRDevice_getFrequency(const SoapySDRDevice *d, CHANNEL) { return air.freq; }

int SoapySDRDevice_setGainMode(SoapySDRDevice *d, CHANNEL, const bool automatic) {
	USABLE(d, -1);
	radio.agc = automatic;
	return 0;
}

int SoapySDRDevice_setAntenna(SoapySDRDevice *d, CHANNEL, const char *name) {
	USABLE(d, -1);
	if (strcmp(name, "RX2") != 0) {
		last_error = "no such antenna";
		return -1;
	}
	note("antenna %s %zu\n", name, channel);
	return 0;
}

int SoapySDRDevice_setSampleRate(SoapySDRDevice *d, CHANNEL, const double rate) {
	USABLE(d, -1);
	REQUIRE(rate >= 1e6 && rate <= 20e6, -1);
	air.rate = 1e4 * round(rate / 1e4);
	return 0;
}

int SoapySDRDevice_setBandwidth(SoapySDRDevice *d, CHANNEL, const double hz) {
	USABLE(d, -1);
	if (hz < 2e6 || hz > 18.5e6) {
		last_error = "no such filter";
		return -1;
	}
	air.filter = hz;
	return 0;
}

int SoapySDRDevice_setFrequency(SoapySDRDevice *d, CHANNEL, const double hz, const SoapySDRKwargs *args) {
	USABLE(d, -1);
	REQUIRE(hz >= 70e6 && hz <= 3.8e9, -1);
	air_tune(hz);
	return 0;
}

int SoapySDRDevice_setGain(SoapySDRDevice *d, CHANNEL, const double db) {
	USABLE(d, -1);
	REQUIRE(!radio.agc && db >= 0 && db <= 60, -1);
	air.gain = SDRPLAY ? 60 - db : db;
	air_changed();
	return 0;
}

SoapySDRStream *SoapySDRDevice_setupStream(SoapySDRDevice *d, const int direction, const char *format,
                                           const size_t *channels, const size_t count, const SoapySDRKwargs *args) {
	REQUIRE(count == 1 && !stream.open && strcmp(format, SOAPY_SDR_CS16) == 0, NULL);
	size_t channel = channels[0];
	USABLE(d, NULL);
	stream.open = true;
	return &stream;
}

#ifdef ABI_0_7
#undef SoapySDRDevice_setupStream
const char *SoapySDR_getABIVersion(void) { return "0.7"; }

int SoapySDRDevice_setupStream(SoapySDRDevice *d, SoapySDRStream **s, const int direction, const char *format,
                               const size_t *channels, const size_t count, const SoapySDRKwargs *args) {
	*s = setup_stream_0_8(d, direction, format, channels, count, args);
	return *s ? 0 : -1;
}
#else
const char *SoapySDR_getABIVersion(void) { return SOAPY_SDR_ABI_VERSION; }
#endif

int SoapySDRDevice_closeStream(SoapySDRDevice *d, SoapySDRStream *s) {
	REQUIRE(s == &stream && stream.open && !stream.active, -1);
	stream.open = false;
	return 0;
}

int SoapySDRDevice_activateStream(SoapySDRDevice *d, SoapySDRStream *s, const int flags, const long long ns, const size_t count) {
	REQUIRE(s == &stream && stream.open && !stream.active && flags == 0 && count == 0, SOAPY_SDR_STREAM_ERROR);
	REQUIRE(air.rate > 0 && air.freq > 0, SOAPY_SDR_STREAM_ERROR);
	stream.active = true;
	air_start(INFINITY); // only the host's clock can show its losses, so time must not wait
	return 0;
}

int SoapySDRDevice_deactivateStream(SoapySDRDevice *d, SoapySDRStream *s, const int flags, const long long ns) {
	REQUIRE(s == &stream && stream.active, SOAPY_SDR_STREAM_ERROR);
	stream.active = air.streaming = false;
	return 0;
}

int SoapySDRDevice_readStream(SoapySDRDevice *d, SoapySDRStream *s, void *const *buffers, const size_t room, int *flags,
                              long long *ns, const long timeout_us) {
	REQUIRE(s == &stream && stream.active && flags && ns, SOAPY_SDR_STREAM_ERROR);
	if (air_gone()) {
		last_error = "the device has gone";
		return SOAPY_SDR_STREAM_ERROR;
	}
	if (air_stalled(timeout_us / 1e6))
		return SOAPY_SDR_TIMEOUT;
	if (air_overrun() > 0 && !PLUTO)
		return SOAPY_SDR_OVERFLOW;
	int count = fmin(room, MTU);
	*flags = 0;
	air_receive(buffers[0], count, FULL_SCALE);
	return count;
}
