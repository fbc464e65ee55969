// Declares a vendor's functions without its header. A driver lists them as
//
//	#define FUNCTIONS(F) F(result, name, (parameters), (arguments)) ...
//	BIND(table, FUNCTIONS)
//
// which defines each under its own name, as a call through a pointer, and
// table(), which lists the pointers for library.go to fill.
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

typedef struct {
	const char *name; // NULL ends a table
	void **pointer;
} symbol;

#define BIND_FUNCTION(result, name, parameters, arguments) \
	static result(*name##_pointer) parameters; \
	static inline result name parameters { return name##_pointer arguments; }

#define BIND_SYMBOL(result, name, parameters, arguments) {#name, (void **)&name##_pointer},

#define BIND(table, FUNCTIONS) \
	FUNCTIONS(BIND_FUNCTION) \
	static inline symbol table(int i) { \
		static const symbol symbols[] = {FUNCTIONS(BIND_SYMBOL){NULL, NULL}}; \
		return symbols[i]; \
	}
