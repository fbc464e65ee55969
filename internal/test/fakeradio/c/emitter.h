// A recording on a carrier, as a tuned receiver sees it.
#pragma once
#include "bench.h"

enum { BLOCK = 2048, PHASES = 256, TAP_STEP = 16, MAX_TAPS = 64 };

typedef struct {
	double freq, rate, filter, gain;
} tuning;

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

static void fill_turns(float *table, int count, double turns_per_sample) {
	for (int i = 0; i < count; i++) {
		table[2 * i] = cos(2 * M_PI * turns_per_sample * i);
		table[2 * i + 1] = sin(2 * M_PI * turns_per_sample * i);
	}
}

static void aim(emitter *s, tuning to) {
	double width = fmin(to.filter > 0 ? to.filter : to.rate, to.rate), shift = s->freq - to.freq;
	double lo = fmax(-s->rate / 2, -shift - width / 2), hi = fmin(s->rate / 2, -shift + width / 2);
	s->heard = hi > lo;
	s->direct = shift == 0 && s->rate == to.rate && width == to.rate;
	if (!s->heard || s->direct)
		return;
	s->centre = (lo + hi) / 2;
	s->taps = TAP_STEP * fmin(ceil(1.2 * s->rate / to.rate), MAX_TAPS / TAP_STEP);
	double band = (hi - lo) / s->rate;
	for (int phase = 0; phase < PHASES; phase++)
		for (int k = 0; k < s->taps; k++) { // a sinc under a Hann window
			double x = k - (s->taps / 2 - 1) - (phase + 0.5) / PHASES;
			s->filter[phase][2 * k] = s->filter[phase][2 * k + 1] =
				sin(M_PI * band * x) / (M_PI * x) * (0.5 + 0.5 * cos(2 * M_PI * x / s->taps));
		}
	fill_turns(s->down, BLOCK + MAX_TAPS + 2, -s->centre / s->rate);
	fill_turns(s->up, BLOCK, (shift + s->centre) / to.rate);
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

// add_signal adds count samples of s, which span at most BLOCK of its own, from a position in
// a stream that began offset seconds into the recording.
static void add_signal(float *__restrict out, const emitter *s, tuning to, double offset, int64_t position, int count) {
	static float in[2 * (BLOCK + MAX_TAPS + 2)], heard[2 * BLOCK];
	if (s->direct) {
		fetch(heard, s, (int64_t)(offset * s->rate) + position, count, s->scale);
	} else {
		double t = offset + position / to.rate, step = s->rate / to.rate;
		int64_t first = t * s->rate;
		int span = count * step + s->taps + 2;
		fetch(in, s, first, span, s->scale);
		turn(in, s->down, span, -s->centre / s->rate * first);
		resample(heard, in, s, t * s->rate - first, step, count);
		turn(heard, s->up, count, (s->freq - to.freq + s->centre) * t);
	}
	for (int i = 0; i < 2 * count; i++)
		out[i] += heard[i];
}
