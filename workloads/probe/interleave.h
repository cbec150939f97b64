/* Sends a script's steps one at a time. After each, it waits until every statement in progress has
 * been answered or is blocked, so that the order of events does not depend on anyone's speed. The
 * next step is then the earliest one whose transaction is free: steps that were put off by a lock
 * come first once it is released. */
#pragma once

#include "drivers/cluster/cluster.h"
#include "workloads/probe/guess.h"
#include "workloads/probe/txn_thread.h"

struct interleaving {
    struct cluster *cluster;
    const struct script *script;
    struct transcript *transcript;
    struct txn_thread *threads; /* one for each role */
    int64_t block_wait; /* where the server cannot be asked, so slow a statement is blocked */
    int64_t timeout;    /* for the endpoints to catch up */

    bool blocked;      /* result: some statement was */
    guess_set guessed; /* result */
};

/* Writes the statements to the transcript. On success every thread has ended; on failure
 * the connections have been cut. */
bool interleave(struct interleaving *interleaving, struct error *error);
