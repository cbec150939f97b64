#include "workloads/run/final_reads.h"

#include "base/clock.h"
#include "workloads/run/client.h"

#include <inttypes.h>

#define CATCH_UP_SLICE (5 * SECOND) /* between two looks for an interrupt */
#define RETRY_DELAY (50 * MILLISECOND)
enum { BATCH = 32, FAILURES_ALWAYS_BORNE = 8, KEYS_NAMED = 5 };

bool final_reads_catch_up(struct run_state *run, enum catch_up_scope scope, int64_t patience,
                          enum urgency until, struct error *error)
{
    const int64_t deadline = clock_now() + patience;
    const int64_t slice = patience < CATCH_UP_SLICE ? patience : CATCH_UP_SLICE;
    while (!run_state_is_urged(run, until)) {
        struct error why;
        if (cluster_catch_up(run->cluster, scope, slice, &why))
            return true;
        if (clock_now() >= deadline)
            return error_set(error, why.kind, "%s", why.message);
    }
    return error_set(error, ERROR_ENVIRONMENT, "interrupted");
}

/* After a failover, a replica may follow the old primary for good. */
static bool settle_once(struct run_state *run, bool *replicas_matter, struct error *error)
{
    int64_t patience = run->settings->recovery_timeout;
    struct error lag = {0};
    if (*replicas_matter && !cluster_succession_count(run->cluster)) {
        if (final_reads_catch_up(run, CATCH_UP_ALL, patience, URGENCY_HURRY, &lag))
            return true;
        patience = 0;
    }
    *replicas_matter = false;
    if (!final_reads_catch_up(run, CATCH_UP_WRITERS, patience, URGENCY_HURRY, error))
        return false;
    if (lag.kind != ERROR_NONE && !cluster_succession_count(run->cluster))
        run_state_give_up(run, &lag);
    return true;
}

bool final_reads_settle(struct run_state *run, struct error *error)
{
    const int64_t settle = run->settings->settle;
    const int64_t wait = settle ? settle : cluster_profile(run->cluster)->settle_time;
    bool replicas_matter = true;
    if (!settle_once(run, &replicas_matter, error))
        return false;
    run_state_sleep(run, wait, URGENCY_HURRY);
    return !wait || settle_once(run, &replicas_matter, error);
}

/* Some of the keys and predicates, as the planner counts them. */
struct batch {
    uint64_t first, count;
    bool tried;
};

struct final_reader {
    struct run_state *run;
    struct client_thread *client;
    VECTOR(struct batch) queue; /* what is untried stands before what has failed, mostly */
    int64_t wasted;
    uint64_t failures, unread;
    struct text unread_keys;
    struct error last_failure;
};

/* One key that is locked for good must not cost the others of its batch. */
static void queue_again(struct final_reader *reader, struct batch batch, enum reply_cause cause)
{
    if (batch.count > 1 && (cause == CAUSE_LOCK_TIMEOUT || cause == CAUSE_TIMEOUT)) {
        for (uint64_t i = 0; i < batch.count; i++)
            vector_push(&reader->queue, (struct batch){batch.first + i, 1, false});
        return;
    }
    vector_push(&reader->queue, (struct batch){batch.first, batch.count, true});
    run_state_sleep(reader->run, RETRY_DELAY, URGENCY_HURRY);
}

static void leave_unread(struct final_reader *reader, struct batch batch)
{
    for (uint64_t i = 0; i < batch.count; i++) {
        const atom key = planner_final_key(reader->run->planner, batch.first + i);
        if (key && ++reader->unread <= KEYS_NAMED)
            text_format(&reader->unread_keys, "%s%" PRId64, reader->unread > 1 ? ", " : "", key);
    }
}

/* A session that is lost may mean another failover, so the cluster must settle again. */
static bool read_batch(struct final_reader *reader, struct batch batch, struct error *error)
{
    struct run_state *run = reader->run;
    const int64_t patience = run->settings->recovery_timeout, start = clock_now();
    if (reader->wasted > patience && (batch.tried || reader->failures >= FAILURES_ALWAYS_BORNE)) {
        leave_unread(reader, batch);
        return true;
    }
    const enum reply_cause cause =
        client_read_finally(reader->client, batch.first, batch.count, &reader->last_failure);
    if (cause == CAUSE_NONE)
        return true;
    queue_again(reader, batch, cause);
    reader->failures++;
    const bool going = (cause != CAUSE_CONNECTION_LOST && cause != CAUSE_TIMEOUT) ||
                       final_reads_catch_up(run, CATCH_UP_WRITERS, patience, URGENCY_HURRY, error);
    reader->wasted += clock_now() - start;
    return going;
}

bool final_reads_make(struct run_state *run, enum isolation isolation, struct error *error)
{
    /* A dirty read could show what an abandoned session has yet to roll back. */
    if (isolation == ISOLATION_READ_UNCOMMITTED)
        isolation = ISOLATION_READ_COMMITTED;
    struct final_reader reader = {.run = run,
                                  .client = client_create(run, run->settings->clients, isolation)};
    const uint64_t all = planner_final_count(run->planner);
    for (uint64_t first = 0; first < all; first += BATCH)
        vector_push(&reader.queue,
                    (struct batch){first, all - first < BATCH ? all - first : BATCH, false});
    bool going = true;
    for (size_t i = 0; going && i < reader.queue.count; i++)
        going = run_state_is_urged(run, URGENCY_HURRY)
                    ? error_set(error, ERROR_ENVIRONMENT, "interrupted")
                    : read_batch(&reader, reader.queue.items[i], error);
    if (going && reader.unread)
        going = error_set(error, ERROR_ENVIRONMENT,
                          "%" PRIu64 " of %" PRIu64 " keys could not be read (%s%s): %s",
                          reader.unread, all, reader.unread_keys.bytes,
                          reader.unread > KEYS_NAMED ? ", ..." : "", reader.last_failure.message);
    client_free(reader.client);
    vector_free(&reader.queue);
    text_free(&reader.unread_keys);
    return going;
}
