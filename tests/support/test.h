/* cmocka, with the headers it needs first, and what most tests share. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/error.h"

/* Fails the test. Unlike cmocka's own, analysers know that it does not return. */
_Noreturn void test_fail(const char *file, int line, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#define require(condition) ((condition) ? (void)0 : test_fail(__FILE__, __LINE__, "%s", #condition))

/* For calls that report through a `struct error`. */
#define require_ok(call, error) \
    ((call) ? (void)0 : test_fail(__FILE__, __LINE__, "%s: %s", #call, (error)->message))

#define assert_contains(text, part) test_contains(__FILE__, __LINE__, text, part)
void test_contains(const char *file, int line, const char *text, const char *part);

/* A path in a folder that is removed when the test program ends. It lasts as long. */
const char *test_path(const char *name);
