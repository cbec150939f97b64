#include "workloads/probe/interleave.h"

#include "base/clock.h"

#include <string.h>
#include <time.h>

#define FIRST_PAUSE MILLISECOND
#define LONGEST_PAUSE (16 * MILLISECOND)
/* Two blocked statements may be a deadlock that the server is about to break. */
#define DEADLOCK_GRACE (50 * MILLISECOND)
/* For a statement that has no known reason to be slow. It may wait for something unreported. */
#define PATIENCE (2 * SECOND)

struct scheduler {
    struct interleaving *in;
    size_t count; /* of threads */
    bool *sent;   /* for each step */
    /* For each thread, where the transcript has the statement that is blocked, or NONE. */
    uint32_t *places;
    sem_t bell;
    int64_t released_at; /* when a transaction was last seen to end */
    bool committed;      /* since the endpoints last caught up */
};

struct census {
    size_t waiting; /* for an answer */
    size_t ended;
    size_t open; /* begun and not ended */
};

static bool is_waiting(const struct txn_thread *thread)
{
    return thread->step && !thread->answered;
}

static struct census take_census(const struct scheduler *scheduler)
{
    struct census census = {0};
    for (size_t i = 0; i < scheduler->count; i++) {
        const struct txn_thread *thread = &scheduler->in->threads[i];
        const bool waiting = is_waiting(thread), ended = !waiting && thread->ended;
        census.waiting += waiting;
        census.ended += ended;
        census.open += thread->begun && !ended;
    }
    return census;
}

static void await_bell(struct scheduler *scheduler, int64_t duration)
{
    const int64_t deadline = clock_now() + duration;
    const struct timespec until = {deadline / SECOND, deadline % SECOND};
    sem_clockwait(&scheduler->bell, CLOCK_MONOTONIC, &until);
}

static bool is_blocked(struct scheduler *scheduler, const struct txn_thread *thread, bool alone)
{
    const enum lock_wait answer = connection_lock_wait(thread->monitor, thread->server_id);
    if (answer == LOCK_WAIT_YES)
        return true;
    const int64_t wait = scheduler->in->block_wait;
    const bool likely = answer == LOCK_WAIT_UNKNOWN && thread->step->type == STEP_OP && !alone;
    const int64_t since =
        thread->sent_at > scheduler->released_at ? thread->sent_at : scheduler->released_at;
    if (clock_now() - since < (likely || wait > PATIENCE ? wait : PATIENCE))
        return false;
    if (thread->answered) /* while the server was being asked */
        return false;
    scheduler->in->guessed = true;
    return true;
}

/* An answer that comes while the server is being asked may have freed one that it called blocked.
 */
static bool all_are_blocked(struct scheduler *scheduler, struct census census)
{
    for (size_t i = 0; i < scheduler->count; i++)
        if (is_waiting(&scheduler->in->threads[i]) &&
            !is_blocked(scheduler, &scheduler->in->threads[i], census.open == 1))
            return false;
    return take_census(scheduler).waiting == census.waiting;
}

/* `ended` is how many had ended before the last step was sent. */
static void wait_until_quiet(struct scheduler *scheduler, size_t ended)
{
    int64_t blocked_since = TIME_NEVER;
    for (int64_t pause = FIRST_PAUSE; take_census(scheduler).waiting;
         pause += pause < LONGEST_PAUSE ? pause : 0) {
        await_bell(scheduler, pause);
        const struct census census = take_census(scheduler);
        if (census.ended != ended)
            scheduler->released_at = clock_now();
        ended = census.ended;
        if (!all_are_blocked(scheduler, census))
            blocked_since = TIME_NEVER;
        else if (census.waiting <= 1 || clock_now() - blocked_since >= DEADLOCK_GRACE)
            return;
        else if (blocked_since == TIME_NEVER)
            blocked_since = clock_now();
    }
}

static uint32_t statement_count(const struct scheduler *scheduler)
{
    return (uint32_t)scheduler->in->narrator->transcript->statements.count;
}

/* Moves the statements from `first` on to `place`, where they replace the stand-in that a blocked
 * step left. */
static void replace_stand_in(struct scheduler *scheduler, uint32_t place, uint32_t first)
{
    struct transcript *transcript = scheduler->in->narrator->transcript;
    struct statement *all = transcript->statements.items, real[2];
    const uint32_t count = statement_count(scheduler) - first, extra = count - 1;
    memcpy(real, &all[first], count * sizeof *real);
    free(all[place].sql);
    memmove(&all[place + count], &all[place + 1], (first - place - 1) * sizeof *all);
    memcpy(&all[place], real, count * sizeof *real);
    transcript->statements.count--;
    for (uint32_t i = 0; i < transcript->statements.count; i++)
        if (all[i].blocked_until != NONE && all[i].blocked_until >= place)
            all[i].blocked_until += extra;
    for (size_t i = 0; i < scheduler->count; i++)
        if (scheduler->places[i] != NONE && scheduler->places[i] > place)
            scheduler->places[i] += extra;
    all[place + extra].blocked_until = statement_count(scheduler) - 1;
}

static void narrate_op(const struct narrator *narrator, struct txn_thread *thread)
{
    struct event_op *op = &thread->event.ops.items[thread->op];
    const bool inserted = strncmp(text_string(&thread->executor.sql), "INSERT", 6) == 0;
    if (op->form == FORM_UPDATE_INSERT && !inserted)
        op->form = FORM_UPDATE;
    struct statement *last =
        narrator_add_op(narrator, thread->role->txn, &thread->event, thread->op);
    if (thread->ended)
        narrator_blame(last, &thread->event);
    if (thread->found_no_row) {
        last->answer = ANSWER_COUNT;
        txn_thread_forget_step(thread);
    }
}

static void collect(struct scheduler *scheduler, size_t index)
{
    const struct narrator *narrator = scheduler->in->narrator;
    struct txn_thread *thread = &scheduler->in->threads[index];
    const enum step_type type = thread->step->type;
    const uint32_t first = statement_count(scheduler), txn = thread->role->txn;
    txn_thread_collect(thread);
    if (type == STEP_OP)
        narrate_op(narrator, thread);
    else
        narrator_add_end(narrator, txn, &thread->event, type == STEP_COMMIT);
    if (scheduler->places[index] != NONE)
        replace_stand_in(scheduler, scheduler->places[index], first);
    scheduler->places[index] = NONE;
    if (type == STEP_OP && thread->ended)
        narrator_add_end(narrator, txn, &thread->event, false);
    scheduler->committed |= type == STEP_COMMIT;
}

/* The step just sent comes first, then those that failed, since their ends may have freed the
 * rest. */
static void collect_answers(struct scheduler *scheduler, const struct txn_thread *latest,
                            const bool *answered)
{
    struct txn_thread *threads = scheduler->in->threads;
    if (latest && answered[latest - threads]) {
        collect(scheduler, (size_t)(latest - threads));
    } else if (latest) {
        scheduler->in->blocked = true;
        scheduler->places[latest - threads] = statement_count(scheduler);
        transcript_add(scheduler->in->narrator->transcript, STATEMENT_OP, latest->role->txn, "");
    }
    for (int failed = 1; failed >= 0; failed--)
        for (size_t i = 0; i < scheduler->count; i++)
            if (answered[i] && threads[i].step && threads[i].ended == failed)
                collect(scheduler, i);
}

static void settle(struct scheduler *scheduler, const struct txn_thread *latest, size_t ended)
{
    bool answered[SCRIPT_MOST_TXNS] = {false};
    wait_until_quiet(scheduler, ended);
    for (size_t i = 0; i < scheduler->count; i++)
        answered[i] = scheduler->in->threads[i].step && scheduler->in->threads[i].answered;
    collect_answers(scheduler, latest, answered);
}

static bool is_free(const struct scheduler *scheduler, const struct txn_thread *thread)
{
    for (const struct txn_thread *other = scheduler->in->threads; other < thread; other++)
        if (other->role->session == thread->role->session && (other->step || !other->ended))
            return false;
    return !thread->step && !thread->ended;
}

/* The thread of the earliest step that can be sent, or NULL. */
static struct txn_thread *choose(struct scheduler *scheduler, const struct step **chosen)
{
    const struct script *script = scheduler->in->script;
    for (size_t i = 0; i < script->schedule.steps.count; i++) {
        const struct step *step = &script->schedule.steps.items[i];
        if (scheduler->sent[i] || (step->type == STEP_OP && step->form == FORM_JOINED))
            continue;
        struct txn_thread *thread = &scheduler->in->threads[script_role(script, step->txn)];
        if (is_free(scheduler, thread)) {
            scheduler->sent[i] = true;
            *chosen = step;
            return thread;
        }
    }
    return NULL;
}

static bool any_in_progress(const struct scheduler *scheduler)
{
    for (size_t i = 0; i < scheduler->count; i++)
        if (scheduler->in->threads[i].step)
            return true;
    return false;
}

static bool catch_up(struct scheduler *scheduler, struct error *error)
{
    const struct interleaving *in = scheduler->in;
    const bool needed =
        scheduler->committed && in->script->settles && cluster_endpoint_count(in->cluster) > 1;
    scheduler->committed = false;
    return !needed || cluster_catch_up(in->cluster, in->timeout, error);
}

/* With nothing to send it waits for the server to end a lock wait, or for a statement's timeout. */
static bool send_all(struct scheduler *scheduler, struct error *error)
{
    for (;;) {
        const size_t ended = take_census(scheduler).ended;
        const struct step *step = NULL;
        struct txn_thread *thread = choose(scheduler, &step);
        if (!thread && !any_in_progress(scheduler))
            return true;
        if (thread && !thread->begun)
            transcript_add(scheduler->in->narrator->transcript, STATEMENT_BEGIN, step->txn,
                           scheduler->in->begin);
        if (!thread)
            await_bell(scheduler, SECOND);
        else if (!txn_thread_send(thread, step, &scheduler->bell, error))
            return false;
        settle(scheduler, thread, ended);
        if (!catch_up(scheduler, error))
            return false;
    }
}

static void note_sessions(const struct interleaving *in)
{
    const struct transcript *transcript = in->narrator->transcript;
    const struct role *roles = in->script->roles.items;
    for (size_t i = 0; i < transcript->statements.count; i++) {
        struct statement *statement = &transcript->statements.items[i];
        statement->session = roles[roles[script_role(in->script, statement->txn)].session].txn;
    }
}

bool interleave(struct interleaving *interleaving, struct error *error)
{
    const struct script *script = interleaving->script;
    struct scheduler scheduler = {.in = interleaving,
                                  .count = script->roles.count,
                                  .sent = memory_zeroed(script->schedule.steps.count, sizeof(bool)),
                                  .places = memory_ids(script->roles.count)};
    sem_init(&scheduler.bell, 0, 0);
    const bool done = send_all(&scheduler, error);
    for (size_t i = 0; !done && i < scheduler.count; i++) {
        connection_cut(interleaving->threads[i].executor.connection);
        if (interleaving->threads[i].step)
            txn_thread_collect(&interleaving->threads[i]);
    }
    note_sessions(interleaving);
    sem_destroy(&scheduler.bell);
    free(scheduler.sent);
    free(scheduler.places);
    return done;
}
