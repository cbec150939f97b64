/* The orders of register writes that hold at every level, but that the tree of versions lacks.
 *
 * A read shows that its value overwrote the last write of its own transaction, and a final read
 * that its value overwrote all acknowledged writes. Any other order would be own-write-missed or
 * lost-write. */
#pragma once

#include "checker/graph/graph.h"

struct overwrite {
    uint32_t earlier, later; /* writes */
    uint32_t read;           /* that shows the later one */
};

struct overwrites {
    uint32_t first_late; /* each is one late edge of the graph, from this one on */
    VECTOR(struct overwrite) all;
};

/* Adds them to the graph as write-write edges. */
void overwrites_add(struct overwrites *overwrites, const struct evidence *evidence,
                    const struct version_order *order, struct graph *graph);

/* Returns false if none of them leads from the one node to the other. */
bool overwrites_explain(const struct overwrites *overwrites, const struct evidence *evidence,
                        const struct graph *graph, uint32_t from, uint32_t to,
                        struct pop_edge *edge);
