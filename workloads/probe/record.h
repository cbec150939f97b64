/* Makes an ordinary history of what the threads of a script did. */
#pragma once

#include "drivers/cluster/cluster.h"
#include "workloads/probe/txn_thread.h"

/* `threads` have all ended: one for each role, then one that stands for the set-up and one for the
 * final reads. In their events, ids are replaced by the script's names. */
struct history *record_history(const struct cluster *cluster, enum isolation isolation,
                               const struct script *script, struct txn_thread *threads,
                               struct error *error);
