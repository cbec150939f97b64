#include "workloads/probe/txn_thread.h"

#include "base/clock.h"
#include "base/system/parallel.h"
#include "workloads/statements/result.h"
#include "workloads/statements/sql.h"

#include <string.h>

/* execute_next for a DELETE that answers as a SELECT does. A count alone often cannot tell which
 * rows it found. */
static enum execute_status delete_returning(struct txn_thread *thread)
{
    struct executor *executor = &thread->executor;
    struct event *event = &thread->event;
    struct event_op *op = &event->ops.items[event->answered];
    text_truncate(&executor->sql, 0);
    narrator_add_sql(&executor->sql, thread->narrator, event, event->answered);
    const int64_t sent = clock_now() - executor->origin;
    const struct reply *reply = connection_execute(executor->connection, executor->sql.bytes);
    if (execute_note_reply(executor, event, reply, sent) != EXECUTE_DONE)
        return EXECUTE_FAILED;
    op->time = (struct span){sent, clock_now() - executor->origin};
    op->form = FORM_PLAIN;
    result_take(event, op, executor->schema, reply);
    op->form = FORM_DELETE;
    event->answered++;
    return EXECUTE_DONE;
}

static void *run_step(void *argument)
{
    struct txn_thread *thread = argument;
    struct executor *executor = &thread->executor;
    const struct step *step = thread->step;
    const size_t error_length = thread->event.error.length;
    enum execute_status status =
        thread->event.timed ? EXECUTE_DONE : execute_begin(executor, &thread->event);
    if (status == EXECUTE_DONE && step->type == STEP_OP)
        status = step->form == FORM_DELETE && thread->narrator->returning
                     ? delete_returning(thread)
                     : execute_next(executor, &thread->event);
    /* That is no failure here: a schedule may well name a row that another step has removed. */
    thread->found_no_row = status == EXECUTE_NO_ROW;
    if (thread->found_no_row) {
        executor->doomed_at = TIME_NEVER;
        text_truncate(&thread->event.error, error_length);
        status = EXECUTE_DONE;
    }
    thread->ended = status != EXECUTE_DONE || step->type != STEP_OP;
    if (thread->ended)
        execute_end(executor, &thread->event,
                    step->type == STEP_COMMIT ? ENDING_COMMIT : ENDING_ROLLBACK);
    thread->answered = true;
    sem_post(thread->bell);
    return NULL;
}

bool txn_thread_send(struct txn_thread *thread, const struct step *step, sem_t *bell,
                     struct error *error)
{
    thread->sent_at = clock_now();
    if (!thread->begun)
        thread->invoked_at = thread->sent_at - thread->executor.origin;
    thread->begun = true;
    thread->step = step;
    thread->op = thread->event.answered;
    thread->bell = bell;
    thread->answered = false;
    if (parallel_spawn(&thread->handle, run_step, thread, error))
        return true;
    thread->step = NULL;
    return false;
}

void txn_thread_collect(struct txn_thread *thread)
{
    pthread_join(thread->handle, NULL);
    thread->step = NULL;
}

void txn_thread_forget_step(struct txn_thread *thread)
{
    struct event *event = &thread->event;
    const size_t count = sql_joined(event, thread->op) ? 2 : 1;
    event->ops.count -= count;
    memmove(&event->ops.items[thread->op], &event->ops.items[thread->op + count],
            (event->ops.count - thread->op) * sizeof *event->ops.items);
}
