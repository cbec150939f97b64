/* Turns the reply to a read or a scan into the operation's result. */
#ifndef WORKLOADS_STATEMENTS_RESULT_H
#define WORKLOADS_STATEMENTS_RESULT_H

#include "drivers/clients/reply.h"
#include "history/model/event.h"
#include "workloads/statements/schema.h"

/* Nobody writes this. It stands for a reply that is no value at all, such as two rows for one key,
 * which the checker then reports as a garbage-read. The reply itself goes into the event's error.
 */
#define RESULT_GARBAGE (-1)

/* `op` is one of the event's, and the reply is a successful one to sql_add_op's statement. */
void result_take(struct event *event, struct event_op *op, const struct schema *schema,
                 const struct reply *reply);

/* Adds to the event's error, after what it holds already. */
void result_add_error(struct event *event, const char *error);

#endif
