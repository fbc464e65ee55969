// The air, and a receiver's front end listening to it in real time: what the stand-ins share.
#pragma once
#include "emitter.h"

enum { MAX_SIGNALS = 16, MAX_CHANGES = 256, NOISE = 1 << 18 };
static const double noise_dbfs = -44; // at the usual gain
static const double lock_time = 0.5e-3; // that the oscillator takes after a tuning call has returned

// A change is a tuning that holds from a position on. Samples before it are stale.
typedef struct {
	int64_t position;
	tuning to;
} change;

static struct {
	emitter signals[MAX_SIGNALS];
	int count;
	float noise[2 * (NOISE + BLOCK)];
	unsigned seed;
	double epoch; // when the recordings began

	double freq, rate, filter, gain; // the settings, which the stand-in makes
	double usual_gain;
	// The samples that the radio and its link can hold. Since test machines are
	// busy, time waits for a thread that is later than that, unless the radio is strict.
	double held;
	// Time must not wait for a radio whose losses only the host's clock can show.
	// It catches up instead, and a change still takes effect within held samples.
	bool catches_up;
	size_t in_hand; // of held, those that lie in a transfer which the library has yet to give back
	bool lends;     // its transfers, so that in_hand counts

	bool gone;        // unplugged since it was opened
	bool streaming;
	double start;     // when sample 0 of the stream was taken
	double offset;    // of that sample into the recordings, in seconds
	int64_t position; // of the next sample
	int64_t dropped;  // of those before it
	double unsent;    // samples that a slow link has yet to drop

	tuning heard; // by the sample at position
	change changes[MAX_CHANGES];
	unsigned changes_made, changes_heard;
} air;
static pthread_mutex_t air_lock = PTHREAD_MUTEX_INITIALIZER; // over the stream and its changes

// An unplugged radio's handle stays dead when the radio comes back. Every call
// asks this, so it is also where a library hangs or crashes on command.
static bool air_gone(void) {
	while (commanded("hung"))
		pause_for(0.05);
	if (commanded("crashing"))
		abort();
	return air.gone = air.gone || commanded("unplugged");
}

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
	if (!commanded("epoch")) { // the air goes on while the radio is reopened in another process
		FILE *epoch = fopen(beside("epoch"), "a");
		fprintf(epoch, "%.9f\n", now());
		fclose(epoch);
	}
	air.epoch = commanded_number("epoch");
}

// air_open returns false if the radio is not plugged in.
static bool air_open(double usual_gain) {
	if (commanded("unplugged"))
		return false;
	if (air.epoch == 0)
		load_air();
	air.gone = air.streaming = false;
	air.freq = air.rate = air.filter = 0;
	air.gain = air.usual_gain = usual_gain;
	note("open\n");
	return true;
}

static tuning settings(void) { return (tuning){air.freq, air.rate, air.filter, air.gain}; }

static void note_settings(void) { note("tuned %.17g %.17g %.17g %.17g\n", air.freq, air.rate, air.filter, air.gain); }

static void hear(tuning to) {
	bool moved = to.freq != air.heard.freq || to.rate != air.heard.rate || to.filter != air.heard.filter;
	air.heard = to;
	for (int i = 0; moved && i < air.count; i++)
		aim(&air.signals[i], to);
}

// air_start begins a stream with the current settings.
static void air_start(double held) {
	note("start\n");
	note_settings();
	pthread_mutex_lock(&air_lock);
	hear(settings());
	air.held = held;
	air.start = now();
	air.offset = air.start - air.epoch;
	air.position = air.dropped = air.changes_made = air.changes_heard = 0;
	air.streaming = true;
	pthread_mutex_unlock(&air_lock);
}

// sampled returns the position that the converter has reached. It needs the lock.
static int64_t sampled(void) {
	double ahead = (now() - air.start) * air.heard.rate - air.position;
	double room = air.held - air.in_hand;
	if (ahead > room && !air.catches_up && !commanded("strict"))
		air.start += (ahead - room) / air.heard.rate;
	return air.position + fmin(fmax(ahead, 0), room);
}

// air_kept returns how many samples the radio has taken and not dropped.
static int64_t air_kept(void) {
	pthread_mutex_lock(&air_lock);
	int64_t kept = sampled() - air.dropped;
	pthread_mutex_unlock(&air_lock);
	return kept;
}

static void schedule(tuning to, double delay) {
	pthread_mutex_lock(&air_lock);
	int64_t position = sampled() + delay * air.heard.rate;
	if (to.rate != air.heard.rate) { // the clocks are bent to meet at position, and what is on its way is lost
		double bend = position / air.heard.rate - position / to.rate;
		air.start += bend;
		air.offset += bend;
		air.changes_heard = air.changes_made;
		hear((tuning){0, to.rate, 0, to.gain});
	}
	if (air.changes_made - air.changes_heard == MAX_CHANGES)
		air.changes_heard++;
	air.changes[air.changes_made++ % MAX_CHANGES] = (change){position, to};
	pthread_mutex_unlock(&air_lock);
}

// air_changed makes a stream follow the settings, from the sample that is being taken now.
static void air_changed(void) {
	if (!air.streaming)
		return;
	note_settings();
	schedule(settings(), 0);
}

// air_tune takes the time that the test has set. The radio hears only noise until it has locked.
static void air_tune(double freq) {
	air.freq = 0;
	if (air.streaming)
		schedule(settings(), 0);
	pause_for(commanded_number("retune"));
	air.freq = freq;
	if (air.streaming) {
		note_settings();
		schedule(settings(), lock_time);
	}
}

// follow_changes returns how many of the next count samples have one tuning, and hears it.
static size_t follow_changes(size_t count) {
	for (; air.changes_heard != air.changes_made; air.changes_heard++) {
		const change *next = &air.changes[air.changes_heard % MAX_CHANGES];
		if (next->position > air.position)
			return fmin(count, next->position - air.position);
		if (next->to.rate == air.heard.rate)
			hear(next->to);
	}
	return count;
}

// render writes the next samples as integers that clip at full_scale: bytes if that is 128, else 16 bits.
static void render(void *out, size_t count, float full_scale) {
	for (size_t done = 0, n; done < count; done += n, air.position += n) {
		n = follow_changes(count - done);
		float x[2 * BLOCK], gain = full_scale * pow(10, (air.heard.gain - air.usual_gain) / 20);
		double fastest = air.heard.rate;
		for (int i = 0; i < air.count; i++)
			if (air.signals[i].heard)
				fastest = fmax(fastest, air.signals[i].rate);
		n = fmin(n, BLOCK * air.heard.rate / fastest);
		memcpy(x, air.noise + 2 * (rand_r(&air.seed) % NOISE), 2 * n * sizeof *x);
		for (int i = 0; i < air.count; i++)
			if (air.signals[i].heard)
				add_signal(x, &air.signals[i], air.heard, air.offset, air.position, n);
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

// air_overrun returns the samples that the radio drops now, and moves past them: on
// command, for a slow link, and if it is strict, those that its thread is too late for.
static int64_t air_overrun(void) {
	const double burst = 0.01; // seconds that a slow link drops at a time
	long long lost = commanded_number("overrun");
	if (lost > 0)
		unlink(beside("overrun"));
	double slack = commanded_number("strict");
	pthread_mutex_lock(&air_lock);
	if (air.unsent > burst * air.heard.rate) {
		lost += air.unsent;
		air.unsent = 0;
	}
	sampled();
	if (slack > 0)
		lost += fmax(0, (now() - air.start - slack) * air.heard.rate - air.position - lost);
	air.position += lost;
	air.dropped += lost;
	pthread_mutex_unlock(&air_lock);
	if (lost > 0)
		note("overrun %lld\n", lost);
	return lost;
}

// air_receive returns the next samples once the last of them has been taken.
static void air_receive(void *out, size_t count, float full_scale) {
	double link = commanded_number("link");
	pthread_mutex_lock(&air_lock);
	for (double wait; (wait = air.start + (air.position + count) / air.heard.rate - now()) > 0;) {
		pthread_mutex_unlock(&air_lock);
		pause_for(wait);
		pthread_mutex_lock(&air_lock);
	}
	render(out, count, full_scale);
	air.in_hand = air.lends ? count : 0;
	if (link > 0)
		air.unsent += count * fmax(0, air.heard.rate / link - 1);
	pthread_mutex_unlock(&air_lock);
}

// air_stalled waits out a timeout and returns true while the radio is stalled.
static bool air_stalled(double timeout) {
	if (!commanded("stalled"))
		return false;
	pause_for(timeout);
	return true;
}
