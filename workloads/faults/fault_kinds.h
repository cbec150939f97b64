/* The kinds of fault. Each is one row of the table in fault_kinds.c, with the functions it names.
 */
#pragma once

#include "drivers/cluster/cluster.h"
#include "workloads/faults/fault_helper.h"

#include <stdatomic.h>

/* What a fault acts on. */
struct fault_target {
    struct cluster *cluster;
    struct fault_helper *helper; /* NULL without commands */
    atomic_uint *cut_round;      /* while it is not 0, each client cuts one COMMIT */
    unsigned number;             /* of this fault in its run, from 1 */
    size_t index;                /* a node, or a pair of commands */
};

enum fault_need { NEEDS_LOCAL_TARGET = 1, NEEDS_DURABLE_SERVER = 2, NEEDS_REPLICA = 4 };

struct fault_kind {
    const char *name;
    unsigned needs;
    const char *(*subject)(const struct fault_target *target); /* follows the name in the log */
    /* `stop` is called even if `start` failed. With no `start`, the fault takes no time. */
    bool (*start)(const struct fault_target *target, struct error *error);
    bool (*stop)(const struct fault_target *target, struct error *error);
};

/* Users ask for the first `fault_kind_count` by name. The row after them runs their commands. */
extern const struct fault_kind fault_kinds[];
extern const char *const fault_names[];
extern const size_t fault_kind_count;
#define FAULT_COMMAND fault_kind_count

/* "|cut|kill|..." */
extern const char fault_choices[];
