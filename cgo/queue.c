//go:build cgo && unix

#define _GNU_SOURCE
#include "queue.h"

#include <fcntl.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

struct queue {
	_Atomic uint64_t put, took; // bytes, since the reset
	_Atomic int64_t received, dropped;
	atomic_bool waiting, failed;
	char failure[256];
	size_t capacity, sample_size;

	// Only the radio's side uses these.
	int doorbell;
	bool full, overflow;

	char ring[QUEUE_MAX_BYTES]; // what lies beyond capacity is never touched, and takes no memory
};

double host_time(void) {
	struct timespec now;
	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec + now.tv_nsec * 1e-9;
}

int queue_create(void) {
#ifdef __linux__
	int memory = memfd_create("samples", MFD_CLOEXEC);
#else
	static atomic_uint made;
	char name[32];
	snprintf(name, sizeof name, "/lte-warnmon.%d.%u", (int)getpid(), made++);
	int memory = shm_open(name, O_RDWR | O_CREAT | O_EXCL, 0600);
	if (memory >= 0)
		shm_unlink(name);
#endif
	if (memory >= 0 && ftruncate(memory, sizeof(queue)) != 0) {
		close(memory);
		return -1;
	}
	return memory;
}

queue *queue_map(int memory) {
	void *q = mmap(NULL, sizeof(queue), PROT_READ | PROT_WRITE, MAP_SHARED, memory, 0);
	return q == MAP_FAILED ? NULL : q;
}

void queue_unmap(queue *q) { munmap(q, sizeof *q); }

void queue_reset(queue *q, size_t bytes, size_t sample_size, int doorbell) {
	memset(q, 0, offsetof(queue, ring));
	q->capacity = bytes;
	q->sample_size = sample_size;
	q->doorbell = doorbell;
}

static size_t least(size_t a, size_t b) { return a < b ? a : b; }

// capacity is safe to use even if a vendor's library has written over the queue.
static size_t capacity(const queue *q) { return least(q->capacity - 1, QUEUE_MAX_BYTES - 1) + 1; }

static void copy_in(queue *q, uint64_t position, const void *in, size_t bytes) {
	size_t at = position % q->capacity, first = least(bytes, q->capacity - at);
	memcpy(q->ring + at, in, first);
	memcpy(q->ring, (const char *)in + first, bytes - first);
}

static void wake_reader(queue *q) {
	if (atomic_exchange(&q->waiting, false) && write(q->doorbell, "", 1) < 0)
		return; // the reader has gone, or has been woken already
}

void queue_put(queue *q, const void *samples, block b) {
	if (b.count <= 0)
		return;
	b.arrived = host_time();
	b.index = atomic_fetch_add(&q->received, b.count);
	size_t bytes = b.count * q->sample_size;
	// Once full, drop until half is free: one long gap costs fewer blocks than many short ones.
	q->full = q->put - q->took + sizeof b + bytes > (q->full && q->put > q->took ? q->capacity / 2 : q->capacity);
	b.overflow |= q->overflow;
	q->overflow = q->full && b.overflow;
	if (q->full)
		return;
	b.dropped = atomic_exchange(&q->dropped, 0);
	copy_in(q, q->put, &b, sizeof b);
	copy_in(q, q->put + sizeof b, samples, bytes);
	q->put += sizeof b + bytes;
	wake_reader(q);
}

int64_t queue_received(queue *q) { return q->received; }

void queue_lose(queue *q, int64_t count) { q->dropped += count; }

void queue_fail(queue *q, const char *reason) {
	if (!q->failed)
		snprintf(q->failure, sizeof q->failure, "%s", reason);
	q->failed = true;
	wake_reader(q);
}

block queue_next(queue *q, size_t sample_size) {
	block b = {0};
	if (q->put == q->took)
		q->waiting = true; // before the second look, so that no block goes unannounced
	uint64_t held = q->put - q->took;
	if (held == 0)
		return b;
	queue_take(q, (char *)&b, sizeof b);
	if (held < sizeof b || b.count <= 0 || (uint64_t)b.count > least(held - sizeof b, capacity(q)) / sample_size)
		b.count = -1;
	return b;
}

void queue_take(queue *q, char *out, size_t bytes) {
	size_t size = capacity(q), at = q->took % size, first = least(bytes, size - at);
	if (out) {
		memcpy(out, q->ring + at, first);
		memcpy(out + first, q->ring, bytes - first);
	}
	q->took += bytes;
}

const char *queue_failure(queue *q) {
	if (!q->failed)
		return NULL;
	q->failure[sizeof q->failure - 1] = 0;
	return q->failure;
}
