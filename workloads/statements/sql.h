/* Fills the placeholders in a statement's SQL. */
#pragma once

#include "workloads/statements/schema.h"

/* `ops` are those that it records. One that records none gets one all the same, for its operands.
 */
void sql_add(struct text *text, const struct schema *schema, const struct statement_kind *kind,
             const struct event_op *ops);

/* Fails on a word in braces that is no placeholder of this kind. */
bool sql_check(const struct statement_kind *kind, struct error *error);
