/* Shortest paths and cycles in a level's graph. A path's length is the number of transactions it
 * enters: time nodes and hubs are free. */
#pragma once

#include "checker/graph/components.h"

struct path_finder {
    const struct graph *graph;
    /* Only nodes whose label lies in [lowest, highest] are entered, and late edges before this. */
    const uint32_t *labels;
    uint32_t lowest, highest, late_limit;
    uint32_t *next; /* for each node that was reached: the one after it on the way to the goal */
    id_vector reached, level, following;
    uint64_t work;
};

void path_finder_create(struct path_finder *finder, const struct graph *graph);
void path_finder_free(struct path_finder *finder);

/* The nodes of a shortest path, both ends included, that enters at most `limit` transactions. A
 * path from a node to itself passes another transaction. Returns its length, or 0. */
uint32_t path_find(struct path_finder *finder, uint32_t from, uint32_t to, uint32_t limit,
                   id_vector *nodes);

/* A cycle of a graph that has one: the shortest and earliest that a bounded number of steps finds.
 * Its first node is repeated at the end. */
void path_find_cycle(struct path_finder *finder, const struct components *components,
                     id_vector *nodes);
