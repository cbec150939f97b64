/* Sorts the reads of live transactions by what a guarantee says of them. */
#pragma once

#include "checker/versions/versions.h"

enum ONE_BYTE read_kind {
    READ_UNBOUND,      /* a write, or a read of which only read committed is asked */
    READ_LOCKING,      /* it found a row, and locked it */
    READ_PLAIN,        /* it takes no lock, and its transaction has not written what it reads */
    READ_PLAIN_JOINED, /* the same, by the statement of the plain read before it */
};

static inline bool read_is_plain(enum read_kind kind)
{
    return kind >= READ_PLAIN;
}

/* One for each operation; the caller frees them. `tests` gets, for each guarantee, the number of
 * the workload's reads that could have broken it. */
enum read_kind *read_kinds_create(const struct evidence *evidence,
                                  const struct version_order *order,
                                  uint64_t tests[GUARANTEE_COUNT]);
