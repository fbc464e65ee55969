//go:build cgo && unix

#include "queue.h"

#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MAX_GAPS = 256 };

typedef struct {
	uint64_t at; // the sample that follows it
	int64_t count;
} gap;

struct queue {
	char *ring;
	size_t capacity, sample_size;
	double rate;

	// The lock is never held during a copy, so a slow reader cannot block the radio.
	pthread_mutex_t lock;
	pthread_cond_t changed;
	uint64_t put, took; // samples, since the start
	gap gaps[MAX_GAPS];
	uint64_t gaps_put, gaps_took;
	bool dropping;
	char failure[256];

	pthread_t pump;
	atomic_bool pumping;
	pull_function pull;
	void *device;
	double ticks_per_sample;
};

static size_t least(size_t a, size_t b) { return a < b ? a : b; }

queue *queue_new(size_t capacity, size_t sample_size, double rate) {
	queue *q = calloc(1, sizeof *q);
	if (!q || !(q->ring = calloc(capacity, sample_size))) {
		free(q);
		return NULL;
	}
	q->capacity = capacity;
	q->sample_size = sample_size;
	q->rate = rate;
	pthread_mutex_init(&q->lock, NULL);
	pthread_cond_init(&q->changed, NULL);
	return q;
}

void queue_free(queue *q) {
	pthread_cond_destroy(&q->changed);
	pthread_mutex_destroy(&q->lock);
	free(q->ring);
	free(q);
}

// add_gap needs the lock. With the list full, the count stays right and the place is early.
static void add_gap(queue *q, int64_t count) {
	uint64_t held = q->gaps_put - q->gaps_took;
	gap *last = &q->gaps[(q->gaps_put - 1) % MAX_GAPS];
	if (held == MAX_GAPS || (held > 0 && last->at == q->put))
		last->count += count;
	else
		q->gaps[q->gaps_put++ % MAX_GAPS] = (gap){q->put, count};
}

void queue_lose(queue *q, int64_t count) {
	pthread_mutex_lock(&q->lock);
	add_gap(q, count);
	pthread_mutex_unlock(&q->lock);
}

void queue_put(queue *q, const void *samples, size_t count) {
	pthread_mutex_lock(&q->lock);
	// Once full, drop until half is free: one long gap costs fewer blocks than many short ones.
	q->dropping = q->put - q->took + count > (q->dropping ? q->capacity / 2 : q->capacity);
	if (q->dropping)
		add_gap(q, count);
	pthread_mutex_unlock(&q->lock);
	if (q->dropping)
		return;

	size_t at = q->put % q->capacity, first = least(count, q->capacity - at), size = q->sample_size;
	memcpy(q->ring + at * size, samples, first * size);
	memcpy(q->ring, (const char *)samples + first * size, (count - first) * size);

	pthread_mutex_lock(&q->lock);
	q->put += count;
	pthread_mutex_unlock(&q->lock);
	pthread_cond_signal(&q->changed);
}

void queue_fail(queue *q, const char *reason) {
	pthread_mutex_lock(&q->lock);
	if (!q->failure[0])
		snprintf(q->failure, sizeof q->failure, "%s", reason);
	pthread_mutex_unlock(&q->lock);
	pthread_cond_signal(&q->changed);
}

// await_samples needs the lock.
static void await_samples(queue *q, int wait_ms) {
	struct timespec until;
	clock_gettime(CLOCK_REALTIME, &until);
	int64_t ns = until.tv_nsec + wait_ms * INT64_C(1000000);
	until.tv_sec += ns / 1000000000;
	until.tv_nsec = ns % 1000000000;
	while (q->put == q->took && !q->failure[0])
		if (pthread_cond_timedwait(&q->changed, &q->lock, &until) != 0)
			return;
}

taken queue_take(queue *q, void *samples, size_t count, int wait_ms) {
	taken t = {0};
	pthread_mutex_lock(&q->lock);
	await_samples(q, wait_ms);
	size_t at = q->took % q->capacity, size = q->sample_size;
	t.count = least(least(count, q->put - q->took), q->capacity - at);
	if (q->put == q->took && q->failure[0])
		t.failure = q->failure;
	for (; q->gaps_took < q->gaps_put; q->gaps_took++) {
		gap next = q->gaps[q->gaps_took % MAX_GAPS];
		if (next.at > q->took) {
			t.count = least(t.count, next.at - q->took);
			break;
		}
		t.lost += next.count;
	}
	pthread_mutex_unlock(&q->lock);

	memcpy(samples, q->ring + at * size, t.count * size);

	pthread_mutex_lock(&q->lock);
	q->took += t.count;
	pthread_mutex_unlock(&q->lock);
	return t;
}

// A gauge sizes the gaps between a pump's reads.
typedef struct {
	pulled last;     // the latest read that had samples
	bool overflow;   // reported since then
	double position; // samples read or lost
	double on_time;  // the least that the host's clock has led position, in samples
} gauge;

// gap_before returns the samples missing before p. The radio's own clock is
// exact; without one, an overflow is sized by how late the stream now runs.
static int64_t gap_before(const queue *q, gauge *g, const pulled *p) {
	const double max_drift = 200e-6, max_gap_s = 60; // a longer jump is a clock being set
	struct timespec now;
	clock_gettime(CLOCK_MONOTONIC, &now);
	double lead = (now.tv_sec + now.tv_nsec * 1e-9) * q->rate - (g->position + p->count);

	double lost = 0;
	if (p->timed && g->last.timed)
		lost = round((p->time - g->last.time) / q->ticks_per_sample - g->last.count);
	if (lost < 2 || lost > max_gap_s * q->rate) // one sample may be rounding
		lost = g->overflow ? fmax(1, round(lead - g->on_time)) : 0;

	g->on_time = fmin(g->on_time + p->count * max_drift, lead - lost);
	g->position += lost + p->count;
	g->last = *p;
	g->overflow = false;
	return lost;
}

static void *pump(void *arg) {
	queue *q = arg;
	size_t count = ceil(q->rate / 500); // 2 ms
	void *samples = calloc(count, q->sample_size);
	if (!samples) {
		queue_fail(q, "out of memory");
		return NULL;
	}
	for (gauge g = {.on_time = INFINITY}; q->pumping;) {
		pulled p = {0};
		q->pull(q->device, samples, count, &p);
		if (p.count > 0) {
			int64_t lost = gap_before(q, &g, &p);
			if (lost > 0)
				queue_lose(q, lost);
			queue_put(q, samples, p.count);
		}
		g.overflow |= p.overflow;
		if (p.failure[0]) {
			queue_fail(q, p.failure);
			break;
		}
	}
	free(samples);
	return NULL;
}

void queue_pump(queue *q, pull_function pull, void *device, double ticks_per_sample) {
	q->pull = pull;
	q->device = device;
	q->ticks_per_sample = ticks_per_sample;
	q->pumping = true;
	if (pthread_create(&q->pump, NULL, pump, q) != 0) {
		q->pumping = false;
		queue_fail(q, "cannot start a thread");
	}
}

void queue_stop_pump(queue *q) {
	if (atomic_exchange(&q->pumping, false))
		pthread_join(q->pump, NULL);
}
