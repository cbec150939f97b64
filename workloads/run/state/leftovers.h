/* Transactions that a client may have left prepared. Their locks outlive its session, so they are
 * rolled back from another. That is right whatever the client knew: if no commit was sent, the
 * transaction counts as aborted, and else as unknown. */
#pragma once

#include "drivers/cluster/cluster.h"

#include <pthread.h>

struct leftover {
    char *sql;
    size_t endpoint;
    int64_t first_refused; /* when the server first denied knowing it, or 0 */
};

struct leftovers {
    pthread_mutex_t lock;
    VECTOR(struct leftover) all;
};

void leftovers_init(struct leftovers *leftovers);
void leftovers_free(struct leftovers *leftovers);

/* From any thread. */
void leftovers_add(struct leftovers *leftovers, size_t endpoint, const char *sql);

/* Tries once to roll each back. The lost session may still be preparing, so one that the server
 * does not know is given up only after a while. Returns whether none is left. One thread at a time.
 */
bool leftovers_sweep(struct leftovers *leftovers, const struct cluster *cluster);
