/* Gives cycles their names: the paper's, Adya's, and those of known anomalies. */
#pragma once

#include "checker/versions/edges.h"

/* Names an edge each way between two transactions, and puts the first of them first. */
enum anomaly name_pair(const struct evidence *evidence, const struct version_order *order,
                       struct pop_edge edges[2]);

/* All that the name of a cycle depends on, for a path of one edge or more. */
struct traits {
    uint8_t types, open_types; /* a bit for each edge type */
    uint8_t rw;                /* read-write edges on neighbouring versions: 0, 1, or 2 for more */
    bool starts_rw, ends_rw, adjacent_rw, predicate;
    bool could_be_ww; /* each two transactions on it have a write-write edge too */
};

/* Without an order, a read-write edge is taken to be between neighbouring versions. */
struct traits traits_of_path(const struct evidence *evidence, const struct version_order *order,
                             const struct pop_edge *edges, size_t count);
struct traits traits_join(struct traits first, struct traits second);

/* The paper's name for a cycle through three transactions or more, and Adya's for any. */
enum anomaly name_step(struct traits cycle);
enum phenomenon name_shape(struct traits cycle);

/* The phenomenon that is sure if one of two is. */
enum phenomenon weaker_shape(enum phenomenon a, enum phenomenon b);

/* The known anomaly that the witness has the shape of, or NULL. */
const char *name_alias(const struct evidence *evidence, const struct witness *witness);
