/* Which fault comes next, where and for how long: decided by the settings and their seed alone. The
 * kinds come in shuffled rounds, so that a short run meets each of them. */
#pragma once

#include "base/random.h"
#include "workloads/plan/settings.h"

struct planned_fault {
    size_t kind;   /* an index into fault_kinds */
    size_t target; /* a node, or for FAULT_COMMAND a pair of commands */
    int64_t delay; /* after the fault before it was healed */
    int64_t duration;
};

struct fault_schedule {
    const struct settings *settings;
    size_t nodes;
    struct random random;
    VECTOR(struct planned_fault) deck;
    size_t undealt; /* the first so many of the deck */
};

/* The settings are borrowed. Without faults in them the deck is empty, and nothing may be drawn. */
void fault_schedule_init(struct fault_schedule *schedule, const struct settings *settings,
                         size_t nodes);
void fault_schedule_free(struct fault_schedule *schedule);
struct planned_fault fault_schedule_next(struct fault_schedule *schedule);
