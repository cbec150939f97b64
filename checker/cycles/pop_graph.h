/* The whole POP graph among the transactions on cycles.
 *
 * Its edges may be quadratic in number, so they are not stored. Each key's operations stand in one
 * array in version order, a write before its reads, and an operation's edges lead into the stretch
 * that follows it: to all of it from a write, to its writes from a read. Nodes are ranks. */
#pragma once

#include "checker/cycles/ranking.h"

struct access {
    uint32_t rank : 31, writes : 1;
    uint32_t end;    /* of its stretch */
    uint32_t lowest; /* the lowest rank from here to the end of the key */
};

enum { FLOOR_EDGES = 8 };

/* For one rank: the lowest rank that 1, 2, ... edges can lead to, or its own. */
struct floors {
    uint32_t after[FLOOR_EDGES];
};

struct pop_graph {
    const struct ranking *ranking;
    uint32_t count; /* of accesses */
    struct access *accesses;
    uint32_t *enclosing;   /* for each access: the nearest one in whose stretch it lies, or NONE */
    struct floors *floors; /* trees need none, so they may be freed early */
    uint32_t *first;       /* into `places`, for each rank and one more */
    uint32_t *places;      /* into `accesses` */
};

void pop_graph_create(struct pop_graph *graph, const struct evidence *evidence,
                      const struct version_order *order, const struct ranking *ranking);
void pop_graph_free(struct pop_graph *graph);

/* Fills in `enclosing`, which few histories need. */
void pop_graph_find_enclosing(struct pop_graph *graph);
