/* One transaction of a script on its connection. A step runs in a thread of its own, so that the
 * others can go on while it is blocked. */
#pragma once

#include "base/system/parallel.h"
#include "workloads/probe/script.h"
#include "workloads/statements/execute.h"

#include <semaphore.h>
#include <stdatomic.h>

/* The caller sets the first five members, and points the executor at `sent`. From txn_thread_send
 * until `answered` is set, the executor, the event, `sent` and `ended` belong to the thread. */
struct txn_thread {
    const struct role *role;
    struct executor executor;
    struct connection *monitor; /* idle, and on the same endpoint */
    uint64_t server_id;         /* of its connection */
    struct event event;         /* its plan, and in the end its completion */

    struct transcript sent; /* what the last step sent */
    bool begun, ended;
    int64_t invoked_at;      /* on the history's clock */
    const struct step *step; /* in progress, or NULL */
    int64_t sent_at;         /* clock_now() when it was sent */
    atomic_bool answered;
    sem_t *bell;
    pthread_t handle;
};

/* Starts the next step, after BEGIN if it is the first. The bell rings when it has been answered. A
 * step that fails ends the transaction. */
bool txn_thread_send(struct txn_thread *thread, const struct step *step, sem_t *bell,
                     struct error *error);

/* Waits for the step in progress. */
void txn_thread_collect(struct txn_thread *thread);
