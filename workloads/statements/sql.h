/* Fills the placeholders in a statement's SQL. */
#pragma once

#include "workloads/statements/schema.h"

/* `ops` are those that it records. One that records none gets one all the same, for its operands.
 */
void sql_add(struct text *text, const struct schema *schema, const struct statement_kind *kind,
             const struct event_op *ops);

/* Drops a closing semicolon, sets `names_table`, and fails on SQL that cannot be filled or shown.
 */
bool sql_check(struct statement_kind *kind, enum protocol dialect, struct error *error);
