// What joins a stand-in to its test: files beside the library hold the signals,
// the test's commands and the log. fakeradio.go writes and reads them.
#pragma once
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <dlfcn.h>
#include <fcntl.h>
#include <math.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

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
