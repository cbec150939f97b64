/* The graph whose cycles are exactly those that one level forbids.
 *
 * Each transaction has up to three nodes, side by side:
 *
 *   begin    with `split`, read-write edges leave here, and all other edges arrive
 *   commit   with `split`, read-write edges arrive here, and all others leave; begin leads to it.
 *            No path can then take two read-write edges in a row
 *   time     with real-time order, the moment it completed; a chain of these stands for all pairs
 *
 * A hub has as many places, and uses the first. */
#pragma once

#include "checker/graph/neighbours.h"

/* An edge that was added after the graph was built. */
struct late_edge {
    uint32_t from, next;
};

struct graph {
    struct graph_rules rules;
    uint32_t stride, txn_count, node_count;
    const struct txn *txns;
    const uint32_t *first, *sources; /* as in `struct neighbours` */
    struct neighbours own;           /* for rules that the common edges cannot serve */
    uint32_t *last_late;             /* for each node; NULL while there are no late edges */
    VECTOR(struct late_edge) late;
};

/* The graph of a standard level. `all` holds ALL_EDGES, and must outlive it. */
void graph_create(struct graph *graph, const struct evidence *evidence,
                  const struct version_order *order, const struct neighbours *all,
                  enum level level);
void graph_free(struct graph *graph);

/* Returns false if it was added before. */
bool graph_add_edge(struct graph *graph, uint32_t from, uint32_t to);

/* Adds it even then, and so takes no longer at a node with many. */
void graph_push_edge(struct graph *graph, uint32_t from, uint32_t to);

/* The weakest of the graph's kinds of order that puts one transaction before another. */
enum graph_order graph_orders(const struct graph *graph, uint32_t from, uint32_t to);

static inline uint32_t graph_begin(const struct graph *graph, uint32_t txn)
{
    return txn * graph->stride;
}

static inline uint32_t graph_commit(const struct graph *graph, uint32_t txn)
{
    return txn * graph->stride + graph->rules.split;
}

/* Where a write-write edge arrives. Only prefix lets two writers of a key overlap. */
static inline uint32_t graph_overwrite(const struct graph *graph, uint32_t txn)
{
    return graph->rules.sight == SIGHT_PREFIX ? graph_commit(graph, txn) : graph_begin(graph, txn);
}

/* The transaction or hub in whose places a node stands. Constant divisors are the fast ones. */
static inline uint32_t graph_owner(const struct graph *graph, uint32_t node)
{
    return graph->stride == 3 ? node / 3 : node >> (graph->stride - 1);
}

/* NONE for a time node or a hub. */
static inline uint32_t graph_txn(const struct graph *graph, uint32_t node)
{
    const uint32_t txn = graph_owner(graph, node);
    return txn < graph->txn_count && node <= graph_commit(graph, txn) ? txn : NONE;
}

/* Steps through the edges that lead to a node. */
struct edge_cursor {
    uint32_t at, end; /* in `sources` */
    uint32_t offset;  /* of each source's node among its places */
    uint32_t others[2], other_count;
    uint32_t late;
};

static inline void cursor_add(struct edge_cursor *cursor, bool wanted, uint32_t node)
{
    cursor->others[cursor->other_count] = node;
    cursor->other_count += wanted;
}

static inline struct edge_cursor graph_edges(const struct graph *graph, uint32_t node)
{
    const struct graph_rules rules = graph->rules;
    const uint32_t owner = graph_owner(graph, node), place = node - graph_begin(graph, owner);
    const uint32_t *first = graph->first + 2 * (size_t)owner;
    struct edge_cursor cursor = {.late = graph->last_late ? graph->last_late[node] : NONE};
    if (owner >= graph->txn_count) {
        cursor.at = first[1];
        cursor.end = first[place == 0 && rules.last_type == EDGE_RW ? 2 : 1];
    } else if (place == 0) {
        cursor.at = first[0];
        cursor.end = first[!rules.split && rules.last_type == EDGE_RW ? 2 : 1];
        cursor.offset = rules.split;
        if (rules.order == ORDER_NONE)
            return cursor;
        /* A transaction that is not live has no edges out, so these close no cycle through it. */
        const struct txn *txn = &graph->txns[owner];
        cursor_add(&cursor, txn->previous != NONE, graph_commit(graph, txn->previous));
        if (rules.order == ORDER_REALTIME)
            cursor_add(&cursor, txn->after != 0, graph_begin(graph, txn->after) - 1);
    } else if (place == rules.split) {
        cursor.at = first[1];
        cursor.end = first[2];
        cursor_add(&cursor, true, node - 1);
    } else {
        cursor_add(&cursor, graph->txns[owner].outcome == OUTCOME_COMMITTED, node - 1);
        cursor_add(&cursor, owner != 0, node - graph->stride);
    }
    return cursor;
}

/* The index of the late edge that comes next, or NONE if another kind or nothing does. */
static inline uint32_t cursor_late_edge(const struct edge_cursor *cursor)
{
    return cursor->at < cursor->end || cursor->other_count ? NONE : cursor->late;
}

/* Where the next edge comes from, or NONE after the last. */
static inline uint32_t graph_next(const struct graph *graph, struct edge_cursor *cursor)
{
    if (cursor->at < cursor->end)
        return graph->sources[cursor->at++] * graph->stride + cursor->offset;
    if (cursor->other_count)
        return cursor->others[--cursor->other_count];
    if (cursor->late == NONE)
        return NONE;
    const struct late_edge edge = graph->late.items[cursor->late];
    cursor->late = edge.next;
    return edge.from;
}
