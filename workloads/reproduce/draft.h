/* One way to replay part of a history, and the script that it comes to. */
#pragma once

#include "drivers/cluster/cluster.h"
#include "workloads/probe/script.h"
#include "workloads/reproduce/replay_steps.h"

struct draft {
    replay_step_vector steps; /* in the order to play them */
    bool filled;              /* every item's row exists beforehand; else only those that did */
    uint32_t tables;
    const uint8_t *numbers; /* for the history's statements, as description_statements gives them */
    bool settles;
    bool scattered; /* clients without an endpoint get different ones; else all the same */
};

/* Transactions are numbered from 1, and keys get letters. Statements keep their forms, keys their
 * numbers, and transactions their endpoints: those of the same names, or else of the same kind. */
void draft_script(const struct draft *draft, const struct replay_goal *goal,
                  const struct cluster *cluster, struct script *script);
