/* The graph whose cycles are exactly those that break one guarantee.
 *
 * Method: the guarantee holds if all commits and snapshots can stand in one order, so each is a
 * node, and each thing that must come before another is an edge.
 *
 *   commits    one for each transaction, under its own id
 *   snapshots  one for each statement, or each transaction, that has plain reads
 *   chain      for freshness, one for each acknowledgement, so that all pairs take few edges
 *   hubs       one joins many readers of a version to the many unordered writers after it
 *
 * Invariant: to the searches of graph/, the first two kinds are transactions and the rest are hubs.
 */
#pragma once

#include "checker/graph/graph.h"
#include "checker/guarantees/read_kinds.h"
#include "checker/versions/edges.h"

struct point_graph {
    const struct evidence *evidence;
    const struct version_order *order;
    const enum read_kind *kinds;
    enum guarantee guarantee;
    uint32_t txn_count; /* the graph has only the history's first so many */

    /* Filled by point_graph_build. */
    uint32_t op_count;
    uint32_t *snapshot_of; /* for each plain read, its node; NULL without snapshots */
    id_vector first_read;  /* for each snapshot */
    struct graph graph;
};

void point_graph_build(struct point_graph *points);
void point_graph_free(struct point_graph *points);

/* The edges between transactions that make up a cycle of nodes, whose first is repeated at the end.
 */
void point_graph_explain(const struct point_graph *points, const id_vector *nodes,
                         edge_vector *edges);
