/* Chooses the statements of a history that are worth replaying for a goal. */
#pragma once

#include "workloads/reproduce/replay_goal.h"

enum { MOST_REPLAY_STEPS = 256 };

/* One statement of the history. It goes by its first operation. */
struct replay_step {
    uint32_t txn;
    uint32_t op; /* NONE for the transaction's end */
    /* Stands for the look-up that a run makes before the scan `op`. No log records it, but it may
     * have taken the snapshot. */
    bool anchor;
};

typedef VECTOR(struct replay_step) replay_step_vector;

enum scope {
    SCOPE_WITNESS,    /* the witness's own operations */
    SCOPE_WHOLE,      /* all of its transactions' */
    SCOPE_NEIGHBOURS, /* also what those that overlapped them did to the same keys */
};

/* Adds them transaction after transaction, each with its end; none if the witness is too long.
 * Final reads are left out, as every play makes its own. */
void replay_steps_choose(const struct replay_goal *goal, enum scope scope,
                         replay_step_vector *steps);
