/* Deals out the transactions of a run. The sequence of those for writers depends only on the
 * settings and their seed, not on which client asks or on what the server answered; read-only
 * clients draw from a stream of their own. Not safe for several threads at once. */
#pragma once

#include "history/model/event.h"
#include "workloads/plan/settings.h"

/* The random streams of a run's seed. Client i has STREAM_FIRST_CLIENT + i. */
enum { STREAM_WRITERS, STREAM_READERS, STREAM_FAULTS, STREAM_FIRST_CLIENT };

enum plan {
    PLAN_NONE,     /* there are no more */
    PLAN_COMMIT,   /* of the workload */
    PLAN_ROLLBACK, /* of the workload */
    PLAN_SEEDING,  /* of a predicate: commit it, then call planner_seeded */
    PLAN_FINAL,
};

struct planner;

/* The settings are borrowed. */
struct planner *planner_create(const struct settings *settings);
void planner_free(struct planner *planner);

/* Resets the event and gives it a transaction's number and operations. */
enum plan planner_next(struct planner *planner, bool read_only, struct event *event);
void planner_seeded(struct planner *planner, const struct event *event);

/* After the workload: the next batch of final reads, which together cover every key and predicate.
 * With `again`, the last batch once more as a new transaction. */
enum plan planner_next_final(struct planner *planner, bool again, struct event *event);
