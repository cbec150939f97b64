/* Strongly connected components, by Tarjan's method without recursion. */
#pragma once

#include "checker/graph/graph.h"

struct components {
    /* All nodes, component after component. Edges lead only to the same component or a later one,
     * and within that rule nodes stay close to their own order. */
    uint32_t *nodes;
    /* For each node: where its component starts in `nodes`, if that holds two transactions or
     * more; else NONE. */
    uint32_t *cyclic;
    bool any_cycle;
};

/* Within a component, the nodes are in their own order. */
void components_create(struct components *components, const struct graph *graph);
void components_free(struct components *components);
