/* Reads and inflates an input on a second thread, a few blocks ahead of the parser. */
#pragma once

#include "base/input/input.h"

struct prefetch;

/* An input that is small or not compressed is read on the caller's own thread. */
struct prefetch *prefetch_create(struct input *input);
void prefetch_free(struct prefetch *prefetch);

/* As input_read. After the end or a failure the input is the caller's again. */
bool prefetch_read(struct prefetch *prefetch, struct text *text, struct error *error);
