// The bounded queue between a radio's thread and the reader. It lies in memory
// that their processes share, and has no lock, since the radio's may die at any
// moment. It is in C so that neither Go's scheduler nor its collector can hold
// that thread up.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct queue queue;

enum { QUEUE_MAX_BYTES = 64 << 20 };

// A block describes the samples that follow it in the queue.
typedef struct {
	int64_t index;   // of the first, among all that the library has handed over
	int64_t count;
	int64_t dropped; // by the radio, by its own account, since the block before
	int64_t stamp;   // of the first, in the radio's ticks, if timed
	double arrived;  // by host_time
	bool timed;
	bool overflow; // the radio dropped an unknown number since the block before
} block;

// host_time is in seconds, and the same in every process.
double host_time(void);

// queue_create returns the descriptor of a new queue's memory, or -1.
int queue_create(void);
// queue_map returns NULL on failure.
queue *queue_map(int memory);
void queue_unmap(queue *q);

// The radio's side.

// queue_reset empties q while nothing else uses it. A byte written to doorbell wakes the reader.
void queue_reset(queue *q, size_t bytes, size_t sample_size, int doorbell);
// queue_put adds b.count samples, or passes over them if there is no room. It
// never waits, and fills in b's index, dropped and arrived. One thread at a time may call it.
void queue_put(queue *q, const void *samples, block b);
// queue_received returns the index of the next sample to be put.
int64_t queue_received(queue *q);
// queue_lose notes that the radio dropped samples after those put so far.
void queue_lose(queue *q, int64_t count);
// queue_fail ends the stream after the samples put so far.
void queue_fail(queue *q, const char *reason);

// The reader's side.

// queue_next takes the next block's description. If there is none, its count
// is 0 and the doorbell will ring. If it is damaged, its count is negative.
block queue_next(queue *q, size_t sample_size);
// queue_take takes bytes of that block's samples, or passes over them if out is NULL.
// It is no void pointer, with which cgo would refuse a buffer that shares a struct with pointers.
void queue_take(queue *q, char *out, size_t bytes);
// queue_failure returns why the stream has ended, or NULL.
const char *queue_failure(queue *q);
