/* Names as people type them: any letter case, and spaces or underscores for hyphens. */
#pragma once

#include "base/error.h"

#include <stddef.h>

bool name_equal(const char *typed, const char *name);

/* The index of the name that is fewest edits away, or `count` if none is close. */
size_t name_nearest(const char *typed, const char *const *names, size_t count);

/* Whether the pattern is the name, or matches it by * and ?. */
bool name_matches(const char *pattern, const char *name);

/* Sets the error "unknown WHAT 'typed'", with the nearest name, or the advice if none is close. */
void name_refuse(const char *what, const char *typed, const char *const *names, size_t count,
                 const char *advice, struct error *error);

/* Finds `typed` among the names, or refuses it with the advice to choose from them. */
bool name_choose(const char *what, const char *typed, const char *const *names, size_t count,
                 size_t *index, struct error *error);

/* true, yes, on or 1, and their opposites. */
bool name_truth(const char *typed, bool *value, struct error *error);
