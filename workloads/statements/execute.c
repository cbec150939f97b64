#include "workloads/statements/execute.h"

#include "base/clock.h"
#include "workloads/statements/result.h"
#include "workloads/statements/sql.h"

#include <inttypes.h>

void executor_free(struct executor *executor)
{
    text_free(&executor->sql);
}

static int64_t now(const struct executor *executor)
{
    return clock_now() - executor->origin;
}

enum execute_status execute_note_reply(struct executor *executor, struct event *event,
                                       const struct reply *reply, int64_t sent)
{
    executor->statements++;
    if (reply->outcome == REPLY_OK)
        return EXECUTE_DONE;
    executor->cause = reply->cause;
    executor->doomed_at = sent;
    result_add_error(event, reply->error);
    return EXECUTE_FAILED;
}

static enum execute_status require_rows(struct executor *executor, struct event *event,
                                        const char *sql, uint64_t rows, uint64_t most, int64_t sent)
{
    if (rows >= 1 && rows <= most)
        return EXECUTE_DONE;
    executor->doomed_at = sent;
    result_add_error(event, "popcheck: ");
    text_format(&event->error, "%" PRIu64 " rows for %s", rows, sql);
    return rows ? EXECUTE_MANY_ROWS : EXECUTE_NO_ROW;
}

enum execute_status execute_begin(struct executor *executor, struct event *event)
{
    executor->cause = CAUSE_NONE;
    executor->doomed_at = TIME_NEVER;
    event->timed = true;
    event->answered = 0;
    const int64_t sent = now(executor);
    return execute_note_reply(executor, event, connection_begin(executor->connection), sent);
}

static const struct reply *send_op(struct executor *executor, const struct event_op *op,
                                   const struct event_op *joined)
{
    text_truncate(&executor->sql, 0);
    sql_add_op(&executor->sql, executor->schema, op, joined);
    return connection_execute(executor->connection, executor->sql.bytes);
}

/* Follows the UPDATE of FORM_UPDATE_INSERT with its INSERT if it found no row. */
static const struct reply *insert_if_missing(struct executor *executor, struct event_op *op,
                                             const struct reply *update)
{
    if (update->outcome != REPLY_OK)
        return update;
    if (update->affected) {
        op->form = FORM_UPDATE;
        return update;
    }
    struct event_op insert = *op;
    insert.form = FORM_INSERT;
    executor->statements++;
    return send_op(executor, &insert, NULL);
}

/* MySQL counts an upsert that updated as two rows. */
static uint64_t most_rows(const struct schema *schema, const struct event_op *op)
{
    const bool upsert = (op->kind == OP_APPEND || op->kind == OP_WRITE) && op->form == FORM_PLAIN;
    return upsert && schema->dialect == PROTOCOL_MYSQL ? 2 : 1;
}

enum execute_status execute_next(struct executor *executor, struct event *event)
{
    struct event_op *op = &event->ops.items[event->answered];
    const struct event_op *joined = sql_joined(event, event->answered);
    struct span time = {.sent = now(executor)};
    const struct reply *reply = send_op(executor, op, joined);
    if (op->form == FORM_UPDATE_INSERT)
        reply = insert_if_missing(executor, op, reply);
    time.answered = now(executor);

    enum execute_status status = execute_note_reply(executor, event, reply, time.sent);
    if (status == EXECUTE_DONE && op_kind_reads(op->kind))
        result_take(event, op, executor->schema, reply);
    else if (status == EXECUTE_DONE)
        status = require_rows(executor, event, executor->sql.bytes, reply->affected,
                              most_rows(executor->schema, op), time.sent);
    if (status != EXECUTE_DONE)
        return status;
    event->ops.items[event->answered++].time = time;
    if (joined)
        event->ops.items[event->answered++].time = time;
    return EXECUTE_DONE;
}

enum execute_status execute_aside(struct executor *executor, struct event *event, const char *sql)
{
    const int64_t sent = now(executor);
    const struct reply *reply = connection_execute(executor->connection, sql);
    if (execute_note_reply(executor, event, reply, sent) != EXECUTE_DONE)
        return EXECUTE_FAILED;
    return require_rows(executor, event, sql, reply->rows ? reply->rows : reply->affected, 1, sent);
}

static const struct reply *send_commit(struct connection *connection, enum execute_ending ending)
{
    if (ending == ENDING_COMMIT)
        return connection_commit(connection);
    return connection_commit_cut(connection, ending == ENDING_CUT_AFTER_COMMIT ? CUT_AFTER_COMMIT
                                                                               : CUT_BEFORE_COMMIT);
}

void execute_end(struct executor *executor, struct event *event, enum execute_ending ending)
{
    const bool doomed = executor->doomed_at != TIME_NEVER;
    event->end.sent = doomed ? executor->doomed_at : now(executor);
    event->type = EVENT_FAIL;
    if (doomed || ending == ENDING_ROLLBACK) {
        executor->statements++;
        connection_rollback(executor->connection);
    } else {
        const struct reply *reply = send_commit(executor->connection, ending);
        if (execute_note_reply(executor, event, reply, event->end.sent) == EXECUTE_DONE)
            event->type = EVENT_OK;
        else if (reply->outcome == REPLY_UNKNOWN)
            event->type = EVENT_INFO;
    }
    event->time = event->end.answered = now(executor);
}
