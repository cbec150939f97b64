/* Reachability along a topological order, as rows of a bit matrix. A row covers only a window of
 * the positions before its own, and rows are reused once the window has moved past them.
 *
 * A row's last word holds its own position, and the words before it the positions before. */
#pragma once

#include "base/memory.h"

#include <stdbool.h>
#include <string.h>

struct window {
    uint32_t words; /* in a row: a power of two */
    uint32_t now;   /* the position whose row is the latest */
    uint32_t first; /* rows have been filled without a gap from here on */
    uint64_t *rows;
};

static inline uint64_t *window_row(const struct window *window, uint32_t position)
{
    return window->rows + (size_t)(position & (window->words * 64 - 1)) * window->words;
}

static inline void window_clear(const struct window *window, uint64_t *row)
{
    memset(row, 0, window->words * sizeof *row);
}

/* Whether `from` is known to reach `to`. */
static inline bool window_reaches(const struct window *window, uint32_t from, uint32_t to)
{
    const uint32_t back = to / 64 - from / 64;
    return to >= window->first && window->now - to < window->words * 64 && back < window->words &&
           window_row(window, to)[window->words - 1 - back] >> from % 64 & 1;
}

/* Adds an earlier position, and all that reaches it, to a row laid out as the latest is. */
static inline void window_absorb(const struct window *window, uint64_t *restrict row,
                                 uint32_t position)
{
    const uint32_t back = window->now / 64 - position / 64;
    if (back >= window->words || position < window->first || position >= window->now)
        return;
    const uint64_t *restrict other = window_row(window, position) + back;
    const size_t count = window->words - back;
    for (size_t i = 0; i < count; i++)
        row[i] |= other[i];
    row[count - 1] |= UINT64_C(1) << position % 64;
}
