/* What the threads of one run share: its clients, its faults and the runner that directs them. */
#pragma once

#include "base/system/parallel.h"
#include "drivers/cluster/cluster.h"
#include "history/recorder.h"
#include "workloads/features/feature.h"
#include "workloads/run/state/leftovers.h"
#include "workloads/run/state/tally.h"

#include <stdatomic.h>

/* It only ever rises. */
enum urgency {
    URGENCY_NONE,
    URGENCY_STOP,  /* the workload is over: finish what is under way */
    URGENCY_HURRY, /* do only what leaves the servers as they were found */
};

struct run_state {
    /* Fixed before the clients start. */
    struct cluster *cluster;
    const struct settings *settings;
    const feature_list *features;
    struct schema schema;
    struct recorder *recorder;
    int64_t origin; /* clock_now() at time 0 */

    _Atomic enum urgency urgency;
    _Atomic int64_t next_client;
    _Atomic uint64_t clients_ready; /* with their first transactions */
    atomic_bool fault_in_force;
    atomic_uint cut_round; /* not 0 while each client is to cut one COMMIT */
    struct leftovers leftovers;

    pthread_mutex_t lock; /* over the rest */
    struct planner *planner;
    struct tally tally;
    struct error trouble; /* why the run is inconclusive, or ERROR_NONE */
};

/* All three are borrowed. The caller starts the schema and the recorder. */
struct run_state *run_state_create(struct cluster *cluster, const struct settings *settings,
                                   const feature_list *features);
void run_state_free(struct run_state *run);

int64_t run_state_time(const struct run_state *run);
void run_state_urge(struct run_state *run, enum urgency urgency);
bool run_state_is_urged(struct run_state *run, enum urgency urgency);

/* Returns false, and early, once the run is urged this much. */
bool run_state_sleep(struct run_state *run, int64_t duration, enum urgency until);

/* Stops the workload, and makes the run inconclusive. Every cause is kept, in order. */
void run_state_give_up(struct run_state *run, const struct error *cause);

/* Takes what a recorder_add function returned: without a log there is no point in going on. */
bool run_state_recorded(struct run_state *run, bool recorded);
