// The bounded queue between a radio's thread and the reader. It is in C so
// that neither Go's scheduler nor its collector can hold that thread up.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct queue queue;

// queue_new returns NULL if memory is short.
queue *queue_new(size_t capacity, size_t sample_size, double rate);
// queue_free needs the pump to have stopped, and nothing else to be using q.
void queue_free(queue *q);

// queue_put adds samples, or counts them as lost if there is no room. It never
// waits for the reader. One thread at a time may call it.
void queue_put(queue *q, const void *samples, size_t count);
// queue_lose notes that samples are missing after those put so far.
void queue_lose(queue *q, int64_t count);
// queue_fail ends the stream after the samples put so far.
void queue_fail(queue *q, const char *reason);

typedef struct {
	size_t count;
	int64_t lost;        // just before these samples
	const char *failure; // once the queue is empty, or NULL
} taken;

// queue_take copies out up to count samples, waiting at most wait_ms for the first.
taken queue_take(queue *q, void *samples, size_t count, int wait_ms);

// The outcome of one read from a library that has no thread to call us from.
typedef struct {
	size_t count;  // 0 after a timeout
	bool overflow; // samples were dropped after these
	bool timed;
	int64_t time;      // of the first sample, in the radio's ticks
	char failure[256]; // empty unless the stream has ended
} pulled;

// A pull_function waits at most PULL_TIMEOUT_MS. out starts as zeros.
typedef void (*pull_function)(void *device, void *samples, size_t count, pulled *out);
enum { PULL_TIMEOUT_MS = 250 };

// queue_pump starts a thread that fills q by calling pull, or fails q.
void queue_pump(queue *q, pull_function pull, void *device, double ticks_per_sample);
// queue_stop_pump waits for that thread, if there is one, to end.
void queue_stop_pump(queue *q);
