/* Reads a history in any form that popcheck knows, told apart by content. */
#pragma once

#include "base/input/input.h"
#include "history/model/history.h"

/* The path "-" is standard input. A failure names the file, the line and the cause. */
struct history *history_load(const char *path, struct error *error);
struct history *history_read(struct input *input, struct error *error);
