/* Undoes what copying from a web page or a chat does to a text: a Markdown fence around it, and
 * no-break spaces for its blanks. Lines keep their numbers, and what is in quotes stays as it is.
 */
#pragma once

#include "base/text.h"

/* Zeroed at the start of a stream. Its first block decides, so other streams cost nothing. */
struct paste {
    bool decided, pasted, fenced;
    bool in_line; /* past the backticks that it starts with, if any */
    bool escaped;
    bool held;  /* the last byte may begin a no-break space, and is not yet passed on */
    char quote; /* that is open in this line, or 0 */
};

/* The next block of UTF-8 is what `text` holds from `start` on. */
void paste_clean(struct paste *paste, struct text *text, size_t start);
