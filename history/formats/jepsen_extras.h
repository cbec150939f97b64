/* The keys that popcheck adds to Jepsen's operations, where they bear on a report. In a file that
 * has `popcheck-header` they are popcheck's. In any other, each may be the author's own and mean
 * something else, so it counts only if the whole file uses it as popcheck would. */
#pragma once

#include "history/model/history.h"

enum jepsen_extra { EXTRA_TIMES, EXTRA_FINAL, EXTRA_TXN_ID, EXTRA_FORMS };
enum { EXTRA_COUNT = EXTRA_FORMS + 1 };

#define JEPSEN_HEADER "popcheck-header"

/* What a reader saw of them. Zeroed at first. */
struct jepsen_extras {
    bool own; /* the file has the header */
    bool used[EXTRA_COUNT];
    uint32_t misfit_lines[EXTRA_COUNT]; /* the first where the key is not as popcheck's, or 0 */
};

/* Takes out of a finished history all that came from keys which are not popcheck's, and names them
 * in its warning. */
void jepsen_extras_settle(const struct jepsen_extras *extras, struct history *history);
