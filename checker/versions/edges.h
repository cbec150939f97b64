/* Partial order pairs between two transactions. Every two operations on a key count, not only
 * those on neighbouring versions. */
#pragma once

#include "checker/versions/versions.h"

/* Zeroed but for the first two members. */
struct edge_finder {
    const struct evidence *evidence;
    const struct version_order *order;
    struct map sorted_at; /* long transaction -> where its operations stand in `sorted` */
    id_vector sorted;     /* by key */
};

void edge_finder_free(struct edge_finder *finder);

/* Replaces `edges` by the edges from one transaction to the other. Of a great many it keeps those
 * that can decide a name. */
void edges_between(struct edge_finder *finder, uint32_t from, uint32_t to, edge_vector *edges);

/* The edge of that type between two operations, whatever their versions are. */
struct pop_edge edge_of_ops(const struct evidence *evidence, enum edge_type type, uint32_t from_op,
                            uint32_t to_op);

/* The edge between two operations whose versions are in that order. */
struct pop_edge edge_of_versions(const struct evidence *evidence, const struct version_order *order,
                                 uint32_t from_op, uint32_t to_op);

/* EDGE_CLIENT or EDGE_REALTIME. */
struct pop_edge edge_of_txns(enum edge_type type, uint32_t from, uint32_t to);

/* When the later of its operations was answered. */
int64_t edge_formed(const struct evidence *evidence, const struct pop_edge *edge);

/* Lower is graver: open WW, open WR, WW, WR, RW; among equals an item before a predicate, and
 * neighbours before others. */
unsigned edge_mildness(const struct pop_edge *edge);

void edges_reverse(edge_vector *edges);
