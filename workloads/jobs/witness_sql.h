/* The SQL of a witness, with no server at hand. */
#ifndef WORKLOADS_JOBS_WITNESS_SQL_H
#define WORKLOADS_JOBS_WITNESS_SQL_H

#include "checker/findings/findings.h"

/* For report_options.add_sql: the statements of the witness's timeline, with what they returned.
 * A history that does not describe its tables gets the SQL that popcheck sends to PostgreSQL. */
void witness_add_sql(struct text *text, const struct history *history,
                     const struct witness *witness);

#endif
