/* Lets the cluster settle, and reads every key on whoever is the primary then. */
#pragma once

#include "workloads/run/state/run_state.h"

/* cluster_catch_up for as long as `patience`, unless the run is urged this much first. */
bool final_reads_catch_up(struct run_state *run, enum catch_up_scope scope, int64_t patience,
                          enum urgency until, struct error *error);

/* Reads from a cluster that has not settled could miss a write that is not lost. A replica that
 * stays down or behind makes the run inconclusive, but does not keep the primary from being read.
 */
bool final_reads_settle(struct run_state *run, struct error *error);

/* Fails, naming them, if keys are left unread; all others are read all the same. */
bool final_reads_make(struct run_state *run, enum isolation isolation, struct error *error);
