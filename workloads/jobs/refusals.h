/* The isolation levels that a server refused, in a job that went on with the others. */
#pragma once

#include "base/text.h"
#include "drivers/isolation.h"

/* Zeroed when there are none. */
struct refusals {
    struct error causes[ISOLATION_COUNT]; /* ERROR_NONE for a level that was not refused */
};

/* Takes a level's failure out of `error` if it is a refusal. Returns whether it was. */
bool refusals_take(struct refusals *refusals, enum isolation isolation, struct error *error);

/* Adds a paragraph for each level, for the end of a text report. */
void refusals_add_text(struct text *text, const struct refusals *refusals);

/* Makes the job's one line of the refusals, after the failure in `error` unless it `finished`.
 * Returns whether it finished with none. */
bool refusals_conclude(const struct refusals *refusals, bool finished, struct error *error);
