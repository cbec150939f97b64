/* Reads a history in any form that popcheck knows, told apart by content. */
#pragma once

#include "base/input/input.h"
#include "history/model/history.h"

enum extent {
    EXTENT_WHOLE,
    EXTENT_EXCERPT, /* part of a longer history, whose other transactions also wrote */
};

/* The path names a file, a folder, an archive or something in an archive; "-" is standard input. A
 * failure names the file, the place and the cause. */
struct history *history_load_as(const char *path, enum extent extent, struct error *error);
struct history *history_read_as(struct input *input, enum extent extent, struct error *error);

/* Whether loading the path reads this file: the path itself, or the history in a folder. */
bool history_is_in_file(const char *path, const char *file);

static inline struct history *history_load(const char *path, struct error *error)
{
    return history_load_as(path, EXTENT_WHOLE, error);
}

static inline struct history *history_read(struct input *input, struct error *error)
{
    return history_read_as(input, EXTENT_WHOLE, error);
}
