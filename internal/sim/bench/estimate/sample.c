//go:build ignore

// A plugin for qemu-aarch64 that counts the instructions run, and lists a short
// stretch of them at even intervals. It writes to descriptor 3:
//
//	stretch ADDRESS WORD WORD ...
//	total COUNT
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

// The interval is prime, so that it does not keep step with a loop.
enum { STRETCH = 300, INTERVAL = 500009 };

// Debian ships no header for these. They are version 1 of QEMU's plugin interface.
int qemu_plugin_version = 1;
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t id, void (*)(uint64_t, void *));
void qemu_plugin_register_vcpu_tb_exec_cb(void *tb, void (*)(unsigned, void *), int flags, void *data);
void qemu_plugin_register_atexit_cb(uint64_t id, void (*)(uint64_t, void *), void *data);
size_t qemu_plugin_tb_n_insns(void *tb);
uint64_t qemu_plugin_tb_vaddr(void *tb);
void *qemu_plugin_tb_get_insn(void *tb, size_t i);
const uint32_t *qemu_plugin_insn_data(void *instruction);

struct block {
	uint64_t address, length;
	uint32_t words[];
};

static FILE *out;
static _Atomic uint64_t total;
static _Thread_local struct {
	uint64_t address, length;
	uint32_t words[STRETCH];
} stretch = {.length = STRETCH};

static void ran(unsigned cpu, void *data) {
	const struct block *b = data;
	uint64_t i = 0, sinceStart = (total += b->length) % INTERVAL;
	if (stretch.length == STRETCH) {
		if (sinceStart >= b->length) return;
		i = b->length - 1 - sinceStart;
		stretch.address = b->address, stretch.length = 0;
	}
	while (i < b->length && stretch.length < STRETCH) stretch.words[stretch.length++] = b->words[i++];
	if (stretch.length < STRETCH) return;
	flockfile(out);
	fprintf(out, "stretch %lx", stretch.address);
	for (i = 0; i < STRETCH; i++) fprintf(out, " %x", stretch.words[i]);
	fprintf(out, "\n");
	funlockfile(out);
}

static void translated(uint64_t id, void *tb) {
	size_t n = qemu_plugin_tb_n_insns(tb);
	struct block *b = malloc(sizeof *b + n * sizeof *b->words);
	b->address = qemu_plugin_tb_vaddr(tb), b->length = n;
	for (size_t i = 0; i < n; i++) b->words[i] = *qemu_plugin_insn_data(qemu_plugin_tb_get_insn(tb, i));
	qemu_plugin_register_vcpu_tb_exec_cb(tb, ran, 0, b);
}

static void ended(uint64_t id, void *data) {
	fprintf(out, "total %lx\n", total);
	fflush(out);
}

int qemu_plugin_install(uint64_t id, const void *info, int argc, char **argv) {
	qemu_plugin_register_vcpu_tb_trans_cb(id, translated);
	qemu_plugin_register_atexit_cb(id, ended, NULL);
	return !(out = fdopen(3, "w"));
}
