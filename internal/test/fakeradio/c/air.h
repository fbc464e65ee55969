// The air, and a receiver's front end listening to it in real time: what the
// stand-ins share. Files beside the library hold the signals, the test's
// commands and the log; standin.go writes and reads them.
#pragma once
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <dlfcn.h>
#include <fcntl.h>
#include <math.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

enum { MAX_SIGNALS = 8, BLOCK = 2048, PHASES = 256, TAP_STEP = 16, MAX_TAPS = 64, NOISE = 1 << 18 };
static const double noise_dbfs = -44; // at the usual gain

// An emitter is a recording of signed bytes that repeats for ever on a carrier.
typedef struct {
	const int8_t *samples;
	int64_t length;
	double rate, freq, scale;

	// For the current tuning. The part that the radio passes is moved to 0 Hz,
	// resampled through a low-pass filter, and moved to where the radio sees it.
	bool heard, direct;
	double centre; // of that part, in Hz from the carrier
	int taps;
	float filter[PHASES][2 * MAX_TAPS]; // each tap twice, for I and Q
	float down[2 * (BLOCK + MAX_TAPS + 2)], up[2 * BLOCK];
} emitter;

static struct {
	emitter signals[MAX_SIGNALS];
	int count;
	float noise[2 * (NOISE + BLOCK)];
	unsigned seed;
	double epoch; // when the recordings began

	double freq, rate, filter, gain; // the settings, which the stand-in makes
	double usual_gain;

	bool gone;        // unplugged since it was opened
	double start;     // when sample 0 of the stream was taken
	double offset;    // of that sample into the recordings, in seconds
	int64_t position; // of the next sample
} air;

static double now(void) {
	struct timespec t;
	clock_gettime(CLOCK_MONOTONIC, &t);
	return t.tv_sec + t.tv_nsec * 1e-9;
}

static void pause_for(double seconds) {
	for (double until = now() + seconds; (seconds = until - now()) > 0;)
		usleep(fmin(seconds, 0.5) * 1e6);
}

static const char *beside(const char *name) {
	static __thread char path[4096];
	Dl_info self;
	dladdr((void *)now, &self);
	snprintf(path, sizeof path, "%.*s/%s", (int)(strrchr(self.dli_fname, '/') - self.dli_fname), self.dli_fname, name);
	return path;
}

static bool commanded(const char *name) { return access(beside(name), F_OK) == 0; }

static void note(const char *format, ...) {
	FILE *log = fopen(beside("log"), "a");
	if (!log)
		return;
	va_list args;
	va_start(args, format);
	vfprintf(log, format, args);
	va_end(args);
	fclose(log);
}

// REQUIRE fails the test, and returns result, if the driver breaks one of the vendor's rules.
#define REQUIRE(condition, result) \
	do { \
		if (!(condition)) { \
			note("violation %s needs %s\n", __func__, #condition); \
			return result; \
		} \
	} while (0)

// An unplugged radio's handle stays dead when the radio comes back.
static bool air_gone(void) { return air.gone = air.gone || commanded("unplugged"); }

static void load_air(void) {
	FILE *list = fopen(beside("air"), "r");
	char name[64];
	for (emitter *s = air.signals; air.count < MAX_SIGNALS; s++, air.count++) {
		if (fscanf(list, "%63s %lf %lf %lf", name, &s->rate, &s->freq, &s->scale) != 4)
			break;
		int file = open(beside(name), O_RDONLY);
		s->length = lseek(file, 0, SEEK_END) / 2;
		s->samples = (const int8_t *)mmap(NULL, 2 * s->length, PROT_READ, MAP_SHARED, file, 0);
		close(file);
	}
	fclose(list);
	for (int i = 0; i < NOISE + BLOCK; i++) {
		double radius = pow(10, noise_dbfs / 20) * sqrt(-log((rand_r(&air.seed) + 1.0) / (RAND_MAX + 1.0)));
		double angle = 2 * M_PI * rand_r(&air.seed) / RAND_MAX;
		air.noise[2 * i] = radius * cos(angle);
		air.noise[2 * i + 1] = radius * sin(angle);
	}
	air.epoch = now();
}

// air_open returns false if the radio is not plugged in.
static bool air_open(double usual_gain) {
	if (commanded("unplugged"))
		return false;
	if (air.epoch == 0)
		load_air();
	air.gone = false;
	air.freq = air.rate = air.filter = 0;
	air.gain = air.usual_gain = usual_gain;
	note("open\n");
	return true;
}

static void fill_turns(float *table, int count, double turns_per_sample) {
	for (int i = 0; i < count; i++) {
		table[2 * i] = cos(2 * M_PI * turns_per_sample * i);
		table[2 * i + 1] = sin(2 * M_PI * turns_per_sample * i);
	}
}

static void aim(emitter *s) {
	double width = fmin(air.filter > 0 ? air.filter : air.rate, air.rate), shift = s->freq - air.freq;
	double lo = fmax(-s->rate / 2, -shift - width / 2), hi = fmin(s->rate / 2, -shift + width / 2);
	s->heard = hi > lo;
	s->direct = shift == 0 && s->rate == air.rate && width == air.rate;
	if (!s->heard || s->direct)
		return;
	s->centre = (lo + hi) / 2;
	s->taps = TAP_STEP * fmin(ceil(1.2 * s->rate / air.rate), MAX_TAPS / TAP_STEP);
	double band = (hi - lo) / s->rate;
	for (int phase = 0; phase < PHASES; phase++)
		for (int k = 0; k < s->taps; k++) { // a sinc under a Hann window
			double x = k - (s->taps / 2 - 1) - (phase + 0.5) / PHASES;
			s->filter[phase][2 * k] = s->filter[phase][2 * k + 1] =
				sin(M_PI * band * x) / (M_PI * x) * (0.5 + 0.5 * cos(2 * M_PI * x / s->taps));
		}
	fill_turns(s->down, BLOCK + MAX_TAPS + 2, -s->centre / s->rate);
	fill_turns(s->up, BLOCK, (shift + s->centre) / air.rate);
}

// air_start begins a stream with the current settings.
static void air_start(void) {
	note("start %.17g %.17g %.17g %.17g\n", air.freq, air.rate, air.filter, air.gain);
	for (int i = 0; i < air.count; i++)
		aim(&air.signals[i]);
	air.start = now();
	air.offset = air.start - air.epoch;
	air.position = 0;
}

static void fetch(float *__restrict out, const emitter *s, int64_t first, int count, float scale) {
	for (int64_t at = first % s->length; count > 0; at = 0) {
		int run = fmin(count, s->length - at);
		for (int i = 0; i < 2 * run; i++)
			out[i] = scale * s->samples[2 * at + i];
		out += 2 * run;
		count -= run;
	}
}

static void turn(float *__restrict x, const float *__restrict table, int count, double first_turns) {
	float c = cos(2 * M_PI * fmod(first_turns, 1)), s = sin(2 * M_PI * fmod(first_turns, 1));
	for (int i = 0; i < 2 * count; i += 2) {
		float re = table[i] * c - table[i + 1] * s, im = table[i] * s + table[i + 1] * c, xr = x[i], xi = x[i + 1];
		x[i] = xr * re - xi * im;
		x[i + 1] = xr * im + xi * re;
	}
}

typedef float lanes __attribute__((vector_size(32), aligned(4)));

static void resample(float *__restrict out, const float *__restrict in, const emitter *s, double from, double step, int count) {
	uint64_t at = from * 0x1p32, stride = step * 0x1p32;
	for (int i = 0; i < count; i++, at += stride) {
		const lanes *x = (const lanes *)(in + 2 * (at >> 32)), *h = (const lanes *)s->filter[(uint32_t)at >> 24];
		lanes sum = {0};
		for (int k = 0; k < s->taps / 4; k += 4)
			sum += x[k] * h[k] + x[k + 1] * h[k + 1] + x[k + 2] * h[k + 2] + x[k + 3] * h[k + 3];
		out[2 * i] = sum[0] + sum[2] + sum[4] + sum[6];
		out[2 * i + 1] = sum[1] + sum[3] + sum[5] + sum[7];
	}
}

// add_signal adds count samples of s, which span at most BLOCK of its own.
static void add_signal(float *__restrict out, const emitter *s, int count) {
	static float in[2 * (BLOCK + MAX_TAPS + 2)], heard[2 * BLOCK];
	if (s->direct) {
		fetch(heard, s, (int64_t)(air.offset * s->rate) + air.position, count, s->scale);
	} else {
		double t = air.offset + air.position / air.rate, step = s->rate / air.rate;
		int64_t first = t * s->rate;
		int span = count * step + s->taps + 2;
		fetch(in, s, first, span, s->scale);
		turn(in, s->down, span, -s->centre / s->rate * first);
		resample(heard, in, s, t * s->rate - first, step, count);
		turn(heard, s->up, count, (s->freq - air.freq + s->centre) * t);
	}
	for (int i = 0; i < 2 * count; i++)
		out[i] += heard[i];
}

// render writes the next samples as integers that clip at full_scale: bytes if that is 128, else 16 bits.
static void render(void *out, size_t count, float full_scale) {
	float x[2 * BLOCK], gain = full_scale * pow(10, (air.gain - air.usual_gain) / 20);
	double fastest = air.rate;
	for (int i = 0; i < air.count; i++)
		if (air.signals[i].heard)
			fastest = fmax(fastest, air.signals[i].rate);
	for (size_t done = 0, n; done < count; done += n, air.position += n) {
		n = fmin(count - done, BLOCK * air.rate / fastest);
		memcpy(x, air.noise + 2 * (rand_r(&air.seed) % NOISE), 2 * n * sizeof *x);
		for (int i = 0; i < air.count; i++)
			if (air.signals[i].heard)
				add_signal(x, &air.signals[i], n);
		for (size_t i = 0; i < 2 * n; i++) { // raised above 0, so that truncation rounds
			float v = x[i] * gain + full_scale + 0.5f;
			v = v < 0 ? 0 : v;
			x[i] = v > 2 * full_scale - 1 ? 2 * full_scale - 1 : v;
		}
		if (full_scale == 128)
			for (size_t i = 0; i < 2 * n; i++)
				((int8_t *)out)[2 * done + i] = (int)x[i] - 128;
		else
			for (size_t i = 0; i < 2 * n; i++)
				((int16_t *)out)[2 * done + i] = (int)x[i] - (int)full_scale;
	}
}

// commanded_number returns the number in a command, or 0 if it is not given.
static double commanded_number(const char *name) {
	double number = 0;
	FILE *command = fopen(beside(name), "r");
	if (!command)
		return 0;
	if (fscanf(command, "%lf", &number) != 1)
		note("violation unreadable command %s\n", name);
	fclose(command);
	return number;
}

// air_overrun returns the samples that the radio drops now, and moves past them.
// A strict radio drops what its thread is too late for. Otherwise, since test
// machines are busy, time waits for a thread that is more than `held` samples late.
static int64_t air_overrun(double held) {
	long long lost = commanded_number("overrun");
	if (lost > 0)
		unlink(beside("overrun"));
	double late = (now() - air.start) * air.rate - air.position, slack = commanded_number("strict") * air.rate;
	if (slack > 0)
		lost += fmax(0, late - slack);
	else
		air.start += fmax(0, late - held) / air.rate;
	if (lost > 0)
		note("overrun %lld\n", lost);
	air.position += lost;
	return lost;
}

// air_receive returns the next samples once the last of them is due.
static void air_receive(void *out, size_t count, float full_scale) {
	render(out, count, full_scale);
	pause_for(air.start + air.position / air.rate - now());
}

// air_stalled waits out a timeout and returns true while the radio is stalled.
static bool air_stalled(double timeout) {
	if (!commanded("stalled"))
		return false;
	pause_for(timeout);
	return true;
}
