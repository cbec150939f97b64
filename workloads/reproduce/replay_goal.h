/* What a witness says about a history, in terms that need no checker. */
#pragma once

#include "history/model/history.h"

/* Why one transaction comes before another. */
struct dependency {
    enum edge_type type;
    uint32_t from, to;
    uint32_t from_op, to_op; /* NONE for client and real-time order, but for a stale statement */
    bool open;               /* `to_op` is to be answered before `from` ends */
    atom row;                /* for a scan, the row in question; else ATOM_NIL */
};

typedef VECTOR(struct dependency) dependency_vector;

struct replay_goal {
    const struct history *history; /* borrowed */
    id_vector txns, ops;           /* the witness's own */
    id_vector support;             /* other operations that its proof rests on */
    dependency_vector dependencies;
    /* Whether another history shows the same finding; with `only`, also none that this one lacks.
     */
    bool (*shows)(const void *context, const struct history *other, bool only);
    const void *context;
};

void replay_goal_free(struct replay_goal *goal);

bool replay_goal_has_txn(const struct replay_goal *goal, uint32_t txn);
bool replay_goal_has_op(const struct replay_goal *goal, uint32_t op);

/* Whether one of its operations, or of those that support it, is on this key. */
bool replay_goal_has_key(const struct replay_goal *goal, uint32_t key);
