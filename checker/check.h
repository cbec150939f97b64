/* The checker: a history goes in and findings come out. No input or output happens here. */
#pragma once

#include "checker/findings/findings.h"

enum { CHECK_DEFAULT_WITNESSES = 3 };

struct check_options {
    enum level expected;
    uint32_t witnesses; /* how many to keep for each name; at least 1 */
};

/* The level that the history's header declares, or serializable. */
bool check_declared_level(const struct history *history, enum level *level, struct error *error);

/* The same history and options always give the same findings. */
struct findings *check_history(const struct history *history, const struct check_options *options);
