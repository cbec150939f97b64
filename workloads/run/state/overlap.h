/* Finds whether two transactions of a run ever conflicted: both were under way at once, and both
 * were to use one key or predicate, at least one of them to write it. */
#pragma once

#include "history/model/event.h"

struct key_use {
    int64_t txn;
    atom key;
    bool writes;
};

/* Zeroed at the start. */
struct overlap {
    bool found;
    VECTOR(struct key_use) uses; /* of the transactions under way, until one is found */
};

void overlap_begin(struct overlap *overlap, const struct event *event);
void overlap_end(struct overlap *overlap, const struct event *event);
void overlap_free(struct overlap *overlap);
