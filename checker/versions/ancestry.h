/* Lists the ancestors of a node in a forest that weigh more than a bound, in time that depends on
 * how many there are and hardly on the depth. */
#pragma once

#include "base/memory.h"

struct ancestor {
    int64_t weight;
    uint32_t parent;
    uint32_t heavier; /* the nearest ancestor that weighs more, or NONE */
};

/* The node itself if it weighs more than the bound, else its nearest ancestor that does, or NONE.
 */
static inline uint32_t ancestry_above(const struct ancestor *nodes, uint32_t node, int64_t bound)
{
    while (node != NONE && nodes[node].weight <= bound)
        node = nodes[node].heavier;
    return node;
}

/* Parents are set before their children. */
static inline void ancestry_set(struct ancestor *nodes, uint32_t node, uint32_t parent,
                                int64_t weight)
{
    nodes[node] = (struct ancestor){weight, parent, ancestry_above(nodes, parent, weight)};
}
