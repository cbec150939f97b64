/* Turns a reply into the results of a statement's operations, and into its answer in a transcript.
 */
#pragma once

#include "workloads/statements/schema.h"

/* Nobody writes this. It stands for a reply that is no value at all, such as two rows for one key,
 * which the checker then reports as a garbage-read. The reply itself goes into the event's error.
 */
#define RESULT_GARBAGE (-1)

/* `ops` are those of the event that the statement records, and the reply is a successful one. */
void result_take(struct event *event, struct event_op *ops, const struct statement_kind *kind,
                 const struct schema *schema, const struct reply *reply);

/* Gives the statement the answer of the reply; or without one, the answer that the results of its
 * operations in the event stand for. */
void result_keep(struct statement *statement, const struct statement_kind *kind,
                 const struct event *event, const struct reply *reply);

/* Adds to the event's error, after what it holds already. */
void result_add_error(struct event *event, const char *error);
