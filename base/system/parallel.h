/* Starts threads. */
#pragma once

#include "base/error.h"

#include <pthread.h>

struct job {
    void (*run)(void *argument);
    void *argument;
};

/* Returns when both are done. They run one after the other if `size`, in items of work, is too
 * small to pay for a thread or if none can be had, so neither may wait for the other. */
void parallel_run(struct job first, struct job second, size_t size);

/* pthread_create with an error. */
bool parallel_spawn(pthread_t *thread, void *(*function)(void *), void *argument,
                    struct error *error);
