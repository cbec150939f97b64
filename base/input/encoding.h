/* Turns a stream of UTF-8, UTF-16 or UTF-32 into UTF-8 without a byte-order mark. */
#pragma once

#include "base/error.h"
#include "base/text.h"

#include <iconv.h>

/* Zeroed at the start of a stream. */
struct encoding {
    const char *name;  /* NULL until the first block has been seen */
    iconv_t converter; /* NULL for UTF-8, which is passed on as it is */
    struct text rest;  /* the start of a character that the next block completes */
};

bool encoding_decode(struct encoding *encoding, const char *bytes, size_t length, struct text *text,
                     struct error *error);
void encoding_free(struct encoding *encoding);
