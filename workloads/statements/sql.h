/* Operations as SQL. It needs no connection, so a report can show the statements of a log. No
 * statement has a comment, a hint or a closing semicolon. */
#ifndef WORKLOADS_STATEMENTS_SQL_H
#define WORKLOADS_STATEMENTS_SQL_H

#include "history/model/event.h"
#include "workloads/statements/schema.h"

/* Adds the statement that carries `op`; only its kind, form, key and value matter.
 *
 *   OP_READ               PLAIN, INDEX, FOR_UPDATE, FOR_SHARE, SAME_VALUE
 *   OP_APPEND, OP_WRITE   PLAIN (upsert), UPDATE, INSERT, UPDATE_INSERT (this gives its UPDATE; the
 *                         same operation in FORM_INSERT gives the rest)
 *   OP_SCAN               PLAIN, INDEX, FOR_UPDATE, FOR_SHARE, UPDATE, DELETE
 *   OP_ENTER              PLAIN (INSERT), UPDATE (of a row that matches no predicate)
 *   OP_LEAVE              PLAIN (DELETE), UPDATE
 *   OP_SEED               PLAIN (INSERT)
 *
 * Any other form counts as PLAIN. `joined` is NULL, or for a move, the OP_ENTER in FORM_JOINED that
 * follows the OP_LEAVE `op`. */
void sql_add_op(struct text *text, const struct schema *schema, const struct event_op *op,
                const struct event_op *joined);

/* The operation after `ops[index]` if the same statement makes it, else NULL. */
const struct event_op *sql_joined(const struct event *event, size_t index);

/* Set-up that no history records: inserts the key's row with no value in it, which reads as the
 * initial version and which FORM_UPDATE finds. */
void sql_add_empty_item(struct text *text, const struct schema *schema, atom key);

/* Likewise: inserts a row that matches no predicate, for OP_ENTER in FORM_UPDATE. */
void sql_add_outside_row(struct text *text, const struct schema *schema, atom row);

/* A query that gives one row if the predicates' table has this row. */
void sql_add_row_lookup(struct text *text, const struct schema *schema, atom row);

#endif
