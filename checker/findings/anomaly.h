/* The names of what a check can find. */
#pragma once

#include "history/model/event.h"

/* What a cycle may use besides dependencies. Each includes the one before it. */
enum graph_order { ORDER_NONE, ORDER_CLIENT, ORDER_REALTIME };
enum { ORDER_COUNT = ORDER_REALTIME + 1 };

/* The paper's 29, then the two that need predicates. */
enum anomaly {
    ANOMALY_DIRTY_WRITE,
    ANOMALY_LOST_SELF_UPDATE_COMMITTED,
    ANOMALY_FULL_WRITE_COMMITTED,
    ANOMALY_FULL_WRITE,
    ANOMALY_LOST_UPDATE,
    ANOMALY_LOST_SELF_UPDATE,
    ANOMALY_DOUBLE_WRITE_SKEW_2_COMMITTED,
    ANOMALY_FULL_WRITE_SKEW_COMMITTED,
    ANOMALY_FULL_WRITE_SKEW,
    ANOMALY_DOUBLE_WRITE_SKEW_1,
    ANOMALY_DOUBLE_WRITE_SKEW_2,
    ANOMALY_READ_WRITE_SKEW_1,
    ANOMALY_READ_WRITE_SKEW_2,
    ANOMALY_STEP_WAT,
    ANOMALY_DIRTY_READ,
    ANOMALY_NON_REPEATABLE_READ,
    ANOMALY_INTERMEDIATE_READ,
    ANOMALY_WRITE_READ_SKEW_COMMITTED,
    ANOMALY_DOUBLE_WRITE_SKEW_1_COMMITTED,
    ANOMALY_WRITE_READ_SKEW,
    ANOMALY_READ_SKEW,
    ANOMALY_READ_SKEW_2,
    ANOMALY_STEP_RAT,
    ANOMALY_NON_REPEATABLE_READ_COMMITTED,
    ANOMALY_LOST_UPDATE_COMMITTED,
    ANOMALY_READ_SKEW_COMMITTED,
    ANOMALY_READ_WRITE_SKEW_1_COMMITTED,
    ANOMALY_WRITE_SKEW,
    ANOMALY_STEP_IAT,
    ANOMALY_PHANTOM,
    ANOMALY_PREDICATE_WRITE_SKEW,
    ANOMALY_NONE,
};
enum { ANOMALY_COUNT = ANOMALY_NONE };

enum anomaly_class { CLASS_WAT, CLASS_RAT, CLASS_IAT };
enum anomaly_subclass { SUBCLASS_SDA, SUBCLASS_DDA, SUBCLASS_MDA };

extern const char *const anomaly_class_names[];
extern const char *const anomaly_subclass_names[];

struct anomaly_info {
    const char *name;  /* "lost-update-committed" */
    const char *title; /* "Lost Update Committed" */
    enum anomaly_class class;
    enum anomaly_subclass subclass;
    const char *schedule; /* a shortest schedule that shows it */
};

extern const struct anomaly_info anomaly_table[ANOMALY_COUNT];

/* Cycles come first: each shape plain, with client order, and with real-time order. Those
 * that break a guarantee follow them. */
enum phenomenon {
    PHENOMENON_G0,
    PHENOMENON_G0_PROCESS,
    PHENOMENON_G0_REALTIME,
    PHENOMENON_G1C,
    PHENOMENON_G1C_PROCESS,
    PHENOMENON_G1C_REALTIME,
    PHENOMENON_G_SINGLE,
    PHENOMENON_G_SINGLE_PROCESS,
    PHENOMENON_G_SINGLE_REALTIME,
    PHENOMENON_G_NONADJACENT,
    PHENOMENON_G_NONADJACENT_PROCESS,
    PHENOMENON_G_NONADJACENT_REALTIME,
    PHENOMENON_G2_ITEM,
    PHENOMENON_G2_ITEM_PROCESS,
    PHENOMENON_G2_ITEM_REALTIME,
    PHENOMENON_G_SINGLE_PREDICATE,
    PHENOMENON_G_SINGLE_PREDICATE_PROCESS,
    PHENOMENON_G_SINGLE_PREDICATE_REALTIME,
    PHENOMENON_G_NONADJACENT_PREDICATE,
    PHENOMENON_G_NONADJACENT_PREDICATE_PROCESS,
    PHENOMENON_G_NONADJACENT_PREDICATE_REALTIME,
    PHENOMENON_G2,
    PHENOMENON_G2_PROCESS,
    PHENOMENON_G2_REALTIME,
    PHENOMENON_FIRST_GUARANTEE,
    PHENOMENON_G1A = PHENOMENON_FIRST_GUARANTEE + 5,
    PHENOMENON_G1B,
    PHENOMENON_LOST_UPDATE,
    PHENOMENON_INTERNAL,
    PHENOMENON_DIRTY_UPDATE,
    PHENOMENON_FUTURE_READ,
    PHENOMENON_DUPLICATE_ELEMENTS,
    PHENOMENON_INCOMPATIBLE_ORDER,
    PHENOMENON_UNCOMMITTED_READ,
    PHENOMENON_OWN_WRITE_MISSED,
    PHENOMENON_GARBAGE_READ,
    PHENOMENON_LOST_WRITE,
    PHENOMENON_NONE,
};
enum { PHENOMENON_COUNT = PHENOMENON_NONE };

const char *phenomenon_name(enum phenomenon phenomenon);

/* The anomalies and then the phenomena, as one range. */
enum { NAME_COUNT = ANOMALY_COUNT + PHENOMENON_COUNT };
const char *finding_name(size_t index);

static inline bool phenomenon_is_cycle(enum phenomenon phenomenon)
{
    return phenomenon < PHENOMENON_G1A;
}
