/* The edges between neighbouring versions. They have the reachability of the whole POP graph at a
 * fraction of its size, and every level's graph is a view of them.
 *
 * Edges are stored at the transaction they lead to: first write-write and write-read, then
 * read-write. After the transactions come hubs: one joins many readers of a version to the many
 * unordered writers after it, and has read-write edges only. */
#pragma once

#include "checker/versions/versions.h"

enum edge_filter { ALL_EDGES, ITEM_EDGES, WRITE_WRITE_EDGES };

struct neighbours {
    uint32_t count;  /* transactions and hubs */
    id_vector first; /* into `sources`: two for each of them, and one more */
    id_vector sources;
};

/* With `removed` (a flag for each transaction), as if those had never run. */
void neighbours_create(struct neighbours *neighbours, const struct evidence *evidence,
                       const struct version_order *order, enum edge_filter filter,
                       const bool *removed);
void neighbours_free(struct neighbours *neighbours);

/* Makes ALL_EDGES again, if they were freed to make room. */
void neighbours_restore(struct neighbours *neighbours, const struct evidence *evidence,
                        const struct version_order *order);
