/* One transaction of a script on its connection. A step runs in a thread of its own, so that the
 * others can go on while it is blocked. */
#ifndef WORKLOADS_PROBE_TXN_THREAD_H
#define WORKLOADS_PROBE_TXN_THREAD_H

#include "workloads/probe/narrator.h"
#include "workloads/statements/execute.h"

#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>

/* The caller sets the first six members. From txn_thread_send until `answered` is set, the
 * executor, the event, `ended` and `found_no_row` belong to the step's thread. */
struct txn_thread {
    const struct role *role;
    const struct narrator *narrator;
    struct executor executor;
    struct connection *monitor; /* idle, and on the same endpoint */
    uint64_t server_id;         /* of its connection */
    struct event event;         /* its plan, and in the end its completion */

    bool begun, ended;
    bool found_no_row;       /* its last step was a write that so did nothing */
    int64_t invoked_at;      /* on the history's clock */
    const struct step *step; /* in progress, or NULL */
    size_t op;               /* of that step, in the event */
    int64_t sent_at;         /* clock_now() when it was sent */
    atomic_bool answered;
    sem_t *bell;
    pthread_t handle;
};

/* Starts the thread's next step, after BEGIN if it is the first. The bell rings when it has been
 * answered. A step that fails ends the transaction. */
bool txn_thread_send(struct txn_thread *thread, const struct step *step, sem_t *bell,
                     struct error *error);

/* Waits for the step in progress, and makes the thread idle. */
void txn_thread_collect(struct txn_thread *thread);

/* Takes the step that found no row out of the plan: the history must not record it as a write. */
void txn_thread_forget_step(struct txn_thread *thread);

#endif
