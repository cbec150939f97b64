#include "workloads/probe/txn_thread.h"

#include "base/clock.h"

static void *run_step(void *argument)
{
    struct txn_thread *thread = argument;
    struct executor *executor = &thread->executor;
    struct event *event = &thread->event;
    const struct step *step = thread->step;
    enum execute_status status = event->timed ? EXECUTE_DONE : execute_begin(executor, event);
    /* Joined operations take several statements where no one kind records them all. */
    for (bool more = step->type == STEP_OP; more && status == EXECUTE_DONE;) {
        status = execute_next(executor, event);
        more = event->answered < event->ops.count &&
               event->ops.items[event->answered].form == FORM_JOINED;
    }
    thread->ended = status != EXECUTE_DONE || step->type != STEP_OP;
    if (thread->ended)
        execute_end(executor, event, step->type == STEP_COMMIT ? ENDING_COMMIT : ENDING_ROLLBACK);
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
