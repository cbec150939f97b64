#include "workloads/statements/execute.h"

#include "base/clock.h"
#include "workloads/statements/result.h"
#include "workloads/statements/sql.h"

#include <inttypes.h>
#include <string.h>

void executor_free(struct executor *executor)
{
    vector_free(&executor->asides);
    text_free(&executor->sql);
}

static int64_t now(const struct executor *executor)
{
    return clock_now() - executor->origin;
}

static struct statement *last_kept(const struct executor *executor)
{
    return &vector_last(&executor->transcript->statements);
}

static void write_out(struct executor *executor, const struct statement_kind *kind,
                      const struct event_op *ops)
{
    text_truncate(&executor->sql, 0);
    sql_add(&executor->sql, executor->schema, kind, ops);
}

/* Keeps the statement last written out. Without a reply, it has the answer that the event tells. */
static void keep(const struct executor *executor, const struct statement_kind *kind,
                 const struct event *event, const struct event_op *ops, const struct reply *reply)
{
    if (!executor->transcript)
        return;
    struct statement *statement =
        transcript_add(executor->transcript, STATEMENT_OP, executor->label, executor->sql.bytes);
    statement->op_count = kind->op_count;
    memcpy(statement->ops, ops, kind->op_count * sizeof *ops);
    statement->ops[0].form = kind->form;
    result_keep(statement, kind, event, reply);
}

static enum execute_status note_reply(struct executor *executor, struct event *event,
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

/* A write has happened only if it found its row. */
static enum execute_status judge_rows(const struct statement_kind *kind, uint64_t rows)
{
    const bool counted = kind->reading == READING_ONE_ROW || kind->reading == READING_UPSERT;
    const size_t items = statement_records(kind, OP_APPEND) + statement_records(kind, OP_WRITE);
    const size_t least = items ? items : counted;
    if (rows < least)
        return EXECUTE_NO_ROW;
    return least && rows > (kind->reading == READING_UPSERT ? 2 * least : least) ? EXECUTE_MANY_ROWS
                                                                                 : EXECUTE_DONE;
}

/* A result of another shape is the entry's mistake, and must not become the server's. */
static enum execute_status judge_columns(struct executor *executor, struct event *event,
                                         const struct statement_kind *kind, size_t columns)
{
    const size_t wanted = kind->reading == READING_KEYED ? 2 : kind->reading != READING_COUNT;
    if (!kind->custom || kind->reading < READING_VALUE || columns == wanted)
        return EXECUTE_DONE;
    executor->cause = CAUSE_BAD_STATEMENT;
    result_add_error(event, "popcheck: ");
    text_format(&event->error, "the result of %s needs %zu column%s, not %zu", kind->name, wanted,
                wanted == 1 ? "" : "s", columns);
    return EXECUTE_FAILED;
}

/* With `may_miss`, EXECUTE_NO_ROW and no doom mean that it did nothing at all. */
static enum execute_status send_one(struct executor *executor, struct event *event,
                                    const struct statement_kind *kind, struct event_op *ops,
                                    bool may_miss, int64_t sent)
{
    write_out(executor, kind, ops);
    const struct reply *reply = connection_execute(executor->connection, executor->sql.bytes);
    enum execute_status status = note_reply(executor, event, reply, sent);
    const uint64_t rows = reply->rows ? reply->rows : reply->affected;
    if (status == EXECUTE_DONE &&
        (status = judge_columns(executor, event, kind, reply->columns)) != EXECUTE_DONE)
        executor->doomed_at = sent;
    if (status == EXECUTE_DONE && (status = judge_rows(kind, rows)) == EXECUTE_DONE) {
        result_take(event, ops, kind, executor->schema, reply);
    } else if (status != EXECUTE_FAILED && !(may_miss && rows == 0)) {
        executor->doomed_at = sent;
        result_add_error(event, "popcheck: ");
        text_format(&event->error, "%" PRIu64 " rows for %s", rows, executor->sql.bytes);
    }
    keep(executor, kind, event, ops, reply);
    if (executor->transcript && executor->doomed_at != TIME_NEVER)
        transcript_blame(executor->transcript, event);
    else if (executor->transcript && status == EXECUTE_NO_ROW)
        last_kept(executor)->answer = ANSWER_COUNT;
    return status;
}

static bool missed(const struct executor *executor, enum execute_status status)
{
    return status == EXECUTE_NO_ROW && executor->doomed_at == TIME_NEVER;
}

static bool keeps_ends(const struct executor *executor)
{
    return executor->transcript && executor->label != NONE;
}

enum execute_status execute_begin(struct executor *executor, struct event *event)
{
    executor->cause = CAUSE_NONE;
    executor->doomed_at = TIME_NEVER;
    event->timed = true;
    event->answered = 0;
    const int64_t sent = now(executor);
    const enum execute_status status =
        note_reply(executor, event, connection_begin(executor->connection), sent);
    if (keeps_ends(executor))
        transcript_add(executor->transcript, STATEMENT_BEGIN, executor->label,
                       connection_begin_sql(executor->connection));
    if (keeps_ends(executor) && status != EXECUTE_DONE)
        transcript_blame(executor->transcript, event);
    return status;
}

static enum execute_status send_asides(struct executor *executor, struct event *event)
{
    enum execute_status status = EXECUTE_DONE;
    for (size_t i = 0; executor->doomed_at == TIME_NEVER && i < executor->asides.count; i++) {
        struct aside *aside = &executor->asides.items[i];
        if (aside->before == event->answered)
            status = send_one(executor, event, aside->kind, &aside->operands,
                              executor->forgives_no_row, now(executor));
    }
    return missed(executor, status) ? EXECUTE_DONE : status;
}

enum execute_status execute_next(struct executor *executor, struct event *event)
{
    enum execute_status status = send_asides(executor, event);
    if (status != EXECUTE_DONE)
        return status;
    struct event_op *ops = &event->ops.items[event->answered];
    const struct statement_kind *kind =
        statement_for(executor->schema->statements, event, event->answered);
    const int64_t sent = now(executor);
    status = kind->try_first ? send_one(executor, event, kind->try_first, ops, true, sent)
                             : EXECUTE_NO_ROW;
    if (missed(executor, status)) {
        status = send_one(executor, event, kind, ops, executor->forgives_no_row, sent);
    } else if (status != EXECUTE_FAILED) {
        ops->form = kind->try_first->form;
        ops->statement = kind->try_first->number;
    }
    if (missed(executor, status)) {
        event->ops.count -= kind->op_count;
        memmove(ops, ops + kind->op_count, (event->ops.count - event->answered) * sizeof *ops);
        return EXECUTE_DONE;
    }
    const struct span time = {sent, now(executor)};
    for (size_t i = 0; status == EXECUTE_DONE && i < kind->op_count; i++)
        event->ops.items[event->answered++].time = time;
    return status;
}

enum execute_status execute_all(struct executor *executor, struct event *event,
                                void (*between)(void *context), void *context)
{
    enum execute_status status = execute_begin(executor, event);
    while (status == EXECUTE_DONE && event->answered < event->ops.count)
        if ((status = execute_next(executor, event)) == EXECUTE_DONE && between)
            between(context);
    return status == EXECUTE_DONE ? send_asides(executor, event) : status;
}

void execute_recall(struct executor *executor, const struct event *event, size_t index)
{
    const struct event_op *ops = &event->ops.items[index];
    const struct statement_kind *kind = statement_for(executor->schema->statements, event, index);
    if (kind->try_first) {
        write_out(executor, kind->try_first, ops);
        keep(executor, kind->try_first, event, ops, NULL);
        last_kept(executor)->answer = ANSWER_COUNT;
    }
    write_out(executor, kind, ops);
    keep(executor, kind, event, ops, NULL);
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
    const bool commits = !doomed && ending != ENDING_ROLLBACK;
    executor->asides.count = 0;
    event->end.sent = doomed ? executor->doomed_at : now(executor);
    event->type = EVENT_FAIL;
    if (!commits) {
        executor->statements++;
        connection_rollback(executor->connection);
    } else {
        const struct reply *reply = send_commit(executor->connection, ending);
        if (note_reply(executor, event, reply, event->end.sent) == EXECUTE_DONE)
            event->type = EVENT_OK;
        else if (reply->outcome == REPLY_UNKNOWN)
            event->type = EVENT_INFO;
    }
    event->time = event->end.answered = now(executor);
    if (keeps_ends(executor))
        transcript_add_end(executor->transcript, executor->label, event, commits);
}
