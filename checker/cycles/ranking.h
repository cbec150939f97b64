/* Numbers the transactions that lie on cycles, so that few edges run from a higher rank to a lower
 * one and those few are short. Every cycle has such a backward edge, so searches start from them.
 *
 * Components follow each other in the direction of their edges. Within one, write-write and
 * write-read edges run forward where they can, and commit order decides the rest. */
#pragma once

#include "checker/graph/components.h"

struct ranking {
    uint32_t count;
    uint32_t *rank_of; /* for each transaction; NONE if it is on no cycle */
    uint32_t *txn_at;  /* for each rank */
    /* For each rank, once the pairs have been found: */
    uint32_t *horizon;  /* the highest rank with an edge to this rank or a lower one */
    uint32_t *shortest; /* the length of the shortest counted cycle through it, or NONE */
};

/* From the components of all edges, and of those that are not read-write. */
void ranking_create(struct ranking *ranking, uint32_t txn_count, const struct components *all,
                    const struct components *dependencies);
void ranking_free(struct ranking *ranking);
