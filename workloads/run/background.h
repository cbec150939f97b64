/* Sends the background SQL of a run's features, each feature's from a thread and a connection of
 * its own. A statement may fail, as when it waits too long for a lock. */
#pragma once

#include "workloads/run/state/run_state.h"

struct background;

struct background *background_create(struct run_state *run, enum isolation isolation);
void background_free(struct background *self);

/* Goes through all of it once on the first table, and fails on any error. */
bool background_rehearse(struct background *self, struct error *error);

/* The threads end once the run is urged to stop. */
bool background_start(struct background *self, struct error *error);
void background_join(struct background *self);

/* Afterwards: how many statements of the run's feature with this index succeeded. */
uint64_t background_count(const struct background *self, size_t index);
