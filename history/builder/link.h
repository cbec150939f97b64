/* The last step of building a history: finds the write behind every value that was read. */
#pragma once

#include "base/error.h"
#include "history/model/history.h"

/* Sets each cell's `writer`, and `sources`. Fails if a value was written twice to one key; the
 * message then starts with "LINE: ". */
bool link_history(struct history *history, struct error *error);
