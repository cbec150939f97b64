/* Deals out the statements that have a share. The planner keeps the promises that the checker
 * needs, so this changes no operation, but only which statement carries it. */
#pragma once

#include "base/random.h"
#include "workloads/statements/execute.h"

/* Whether a workload on this schema has operations for the kind to stand in for. */
bool extras_include(const struct schema *schema, const struct statement_kind *kind);

/* Wherever planned operations are those that such a kind records, they become its by that chance.
 * One that records nothing is put before an operation on an item by that chance. */
void extras_deal(const struct schema *schema, struct random *random, bool read_only,
                 struct event *event, aside_vector *asides);

/* Makes the operations those of one statement of this kind. */
void extras_assign(const struct statement_kind *kind, struct event_op *ops);
