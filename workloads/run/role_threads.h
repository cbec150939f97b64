/* Keeps asking each endpoint of a cluster for its role while the clients work, so that they follow
 * a failover whoever causes it. Each endpoint has a thread, since a question may hang. */
#pragma once

#include "workloads/run/state/run_state.h"

struct role_threads;

/* With one endpoint there are no threads: each new session finds its role for itself. */
struct role_threads *role_threads_create(struct run_state *run);
void role_threads_free(struct role_threads *threads);

/* They work until the run is urged to stop. */
bool role_threads_start(struct role_threads *threads, struct error *error);
void role_threads_join(struct role_threads *threads);

/* Writes the changes of primary that the log lacks to it, as faults. Returns how many the run has
 * met in all. The threads do this by themselves while they work. */
size_t role_threads_record(struct role_threads *threads);
