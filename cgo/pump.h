// A thread that fills a queue from a library that has no thread to call us from.
#pragma once

#include "queue.h"

// The outcome of one read.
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

typedef struct pump pump;

// pump_start fills q by calling pull, or fails q and returns NULL.
pump *pump_start(queue *q, pull_function pull, void *device, double rate);
// pump_stop waits for the thread to end. p may be NULL.
void pump_stop(pump *p);
