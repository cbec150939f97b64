/* Runs the operations of a planned transaction on a connection, and turns the plan into the
 * completion that a history records:
 *
 *   execute_begin;  execute_next while operations remain and it gives EXECUTE_DONE;  execute_end
 *
 * Calls block. To interleave transactions, give each its own thread and executor. */
#ifndef WORKLOADS_STATEMENTS_EXECUTE_H
#define WORKLOADS_STATEMENTS_EXECUTE_H

#include "drivers/cluster/connection.h"
#include "history/model/event.h"
#include "workloads/statements/schema.h"

/* Set the first three members and zero the rest. It serves one transaction after another. */
struct executor {
    struct connection *connection; /* borrowed */
    const struct schema *schema;   /* borrowed */
    int64_t origin;                /* clock_now() at the history's time 0 */
    enum reply_cause cause;        /* of the transaction's first failure, or CAUSE_NONE */
    uint64_t statements;           /* all that were sent, with BEGIN and COMMIT */
    int64_t doomed_at;             /* when the statement that failed was sent, or TIME_NEVER */
    struct text sql;               /* the last statement of an operation */
};

/* Does not free the connection. */
void executor_free(struct executor *executor);

enum execute_status {
    EXECUTE_DONE,
    /* After the rest, execute_end rolls back whatever it is asked. The event's error says why. */
    EXECUTE_FAILED,    /* the server refused, or did not answer: see `cause` */
    EXECUTE_NO_ROW,    /* a write or a crossing found no row, and so did nothing */
    EXECUTE_MANY_ROWS, /* it changed several rows by one primary key */
};

enum execute_ending {
    ENDING_COMMIT,
    ENDING_ROLLBACK,
    ENDING_CUT_BEFORE_COMMIT,
    ENDING_CUT_AFTER_COMMIT,
};

/* Sends BEGIN. Operations may still be added to the event afterwards. */
enum execute_status execute_begin(struct executor *executor, struct event *event);

/* Runs `ops[answered]`, with the operation joined to it if there is one. If that is done, it has
 * its time and result, and `answered` has moved past it. FORM_UPDATE_INSERT becomes FORM_UPDATE if
 * the UPDATE found its row. FORM_SAME_VALUE has a result only in PostgreSQL's dialect. */
enum execute_status execute_next(struct executor *executor, struct event *event);

/* Runs a statement that the history does not record, which must find or change one row. */
enum execute_status execute_aside(struct executor *executor, struct event *event, const char *sql);

/* Takes note of the reply to a statement of the caller's own, which was sent at `sent`. */
enum execute_status execute_note_reply(struct executor *executor, struct event *event,
                                       const struct reply *reply, int64_t sent);

/* Ends the transaction, and gives the event its type, end and time. */
void execute_end(struct executor *executor, struct event *event, enum execute_ending ending);

#endif
