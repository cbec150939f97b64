/* Allocation that never returns NULL: on exhaustion it calls the handler that the program set. */
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* The 32-bit id of nothing. */
#define NONE UINT32_MAX

/* The handler must not return. Without one, exhaustion aborts. */
void memory_on_exhaustion(void (*handler)(void));
_Noreturn void memory_exhausted(void);

/* All are released with free(). */
void *memory_zeroed(size_t count, size_t size) __attribute__((returns_nonnull, malloc));
void *memory_resize(void *block, size_t count, size_t size) __attribute__((returns_nonnull));
char *memory_string(const char *string) __attribute__((returns_nonnull));
char *memory_substring(const char *bytes, size_t length) __attribute__((returns_nonnull));

/* An array of ids, each NONE. */
uint32_t *memory_ids(size_t count) __attribute__((returns_nonnull));
