/* The SQL of a witness, with no server at hand. */
#pragma once

#include "checker/findings/findings.h"

/* For report_options.add_sql: the statements of the witness's timeline, with what they returned.
 * A history that does not describe its tables gets the SQL that popcheck sends to PostgreSQL. */
void witness_add_sql(struct text *text, const struct history *history,
                     const struct witness *witness);
