//go:build cgo && unix

#include "pump.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

enum { PULLS_A_SECOND = 500 };

struct pump {
	pthread_t thread;
	atomic_bool stopping;
	queue *queue;
	pull_function pull;
	void *device;
	size_t count;
	float samples[][2]; // the widest format
};

static void *run(void *arg) {
	pump *p = arg;
	for (bool overflow = false; !p->stopping;) {
		pulled got = {0};
		p->pull(p->device, p->samples, p->count, &got);
		if (got.count > 0) {
			queue_put(p->queue, p->samples, (block){.count = got.count, .stamp = got.time, .timed = got.timed, .overflow = overflow});
			overflow = false;
		}
		overflow |= got.overflow;
		if (got.failure[0]) {
			queue_fail(p->queue, got.failure);
			break;
		}
	}
	return NULL;
}

pump *pump_start(queue *q, pull_function pull, void *device, double rate) {
	size_t count = rate / PULLS_A_SECOND + 1;
	pump *p = calloc(1, sizeof *p + count * sizeof *p->samples);
	if (p) {
		*p = (pump){.queue = q, .pull = pull, .device = device, .count = count};
		if (pthread_create(&p->thread, NULL, run, p) == 0)
			return p;
	}
	free(p);
	queue_fail(q, "cannot start a thread");
	return NULL;
}

void pump_stop(pump *p) {
	if (!p)
		return;
	p->stopping = true;
	pthread_join(p->thread, NULL);
	free(p);
}
