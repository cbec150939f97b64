#include "checker/versions/edges.h"

enum { SHORT_TXN = 32, MANY_EDGES = 256 };

void edge_finder_free(struct edge_finder *finder)
{
    map_free(&finder->sorted_at);
    vector_free(&finder->sorted);
}

struct pop_edge edge_of_txns(enum edge_type type, uint32_t from, uint32_t to)
{
    return (struct pop_edge){.from = from,
                             .to = to,
                             .from_op = NONE,
                             .to_op = NONE,
                             .type = type,
                             .neighbours = true,
                             .row = ATOM_NIL,
                             .proof = NONE,
                             .lemma = NONE};
}

struct pop_edge edge_of_ops(const struct evidence *evidence, enum edge_type type, uint32_t from_op,
                            uint32_t to_op)
{
    struct pop_edge edge = edge_of_txns(type, evidence->txn_of[from_op], evidence->txn_of[to_op]);
    edge.from_op = from_op;
    edge.to_op = to_op;
    edge.open = evidence_answered(evidence, to_op) < evidence_end_sent(evidence, edge.from);
    edge.predicate = evidence_missed_row(evidence, from_op) || evidence_missed_row(evidence, to_op);
    return edge;
}

struct pop_edge edge_of_versions(const struct evidence *evidence, const struct version_order *order,
                                 uint32_t from_op, uint32_t to_op)
{
    const enum edge_type type = !op_writes(&evidence->ops[from_op]) ? EDGE_RW
                                : op_writes(&evidence->ops[to_op])  ? EDGE_WW
                                                                    : EDGE_WR;
    struct pop_edge edge = edge_of_ops(evidence, type, from_op, to_op);
    const uint32_t later = order->of_op[to_op];
    edge.neighbours = order->of_op[from_op] == (type == EDGE_WR ? later : order->parent[later]);
    if (type == EDGE_WW)
        edge.proof = order->proof[evidence->ops[from_op].key];
    return edge;
}

int64_t edge_formed(const struct evidence *evidence, const struct pop_edge *edge)
{
    const int64_t from = evidence_answered(evidence, edge->from_op);
    const int64_t to = evidence_answered(evidence, edge->to_op);
    return from > to ? from : to;
}

unsigned edge_mildness(const struct pop_edge *edge)
{
    const unsigned kind = edge->type + (edge->open && edge->type != EDGE_RW ? 0U : 2U);
    return kind * 4 + edge->predicate * 2U + !edge->neighbours;
}

void edges_reverse(edge_vector *edges)
{
    for (size_t i = 0; i < edges->count / 2; i++) {
        const struct pop_edge edge = edges->items[i];
        edges->items[i] = edges->items[edges->count - 1 - i];
        edges->items[edges->count - 1 - i] = edge;
    }
}

/* Edges of one group differ only in their times and versions. */
static uint64_t group_of(const struct evidence *evidence, const struct pop_edge *edge)
{
    return map_pair(evidence->ops[edge->from_op].key,
                    edge->type * 4U + edge->open * 2U + edge->predicate);
}

static int by_group(const void *a, const void *b, void *evidence)
{
    const struct pop_edge *x = a, *y = b;
    uint64_t one = group_of(evidence, x), other = group_of(evidence, y);
    if (one == other)
        one = map_pair(x->from_op, x->to_op), other = map_pair(y->from_op, y->to_op);
    return (one > other) - (one < other);
}

/* A name depends on which edge was formed first, and on how the version read by a read-write edge
 * compares with the one written by a write-read edge. So each group's extremes in these two decide
 * every name that the whole group could. */
static void thin_out(const struct edge_finder *finder, edge_vector *edges)
{
    const struct evidence *evidence = finder->evidence;
    struct pop_edge *all = edges->items;
    qsort_r(all, edges->count, sizeof *all, by_group, (void *)evidence);
    size_t kept = 0;
    for (size_t first = 0, end; first < edges->count; first = end) {
        size_t extremes[4] = {first, first, first, first};
        for (end = first;
             end < edges->count && group_of(evidence, &all[end]) == group_of(evidence, &all[first]);
             end++) {
            const int64_t formed = edge_formed(evidence, &all[end]);
            const uint32_t *version = finder->order->of_op;
            if (formed < edge_formed(evidence, &all[extremes[0]]))
                extremes[0] = end;
            if (formed > edge_formed(evidence, &all[extremes[1]]))
                extremes[1] = end;
            if (version[all[end].from_op] < version[all[extremes[2]].from_op])
                extremes[2] = end;
            if (version[all[end].from_op] > version[all[extremes[3]].from_op])
                extremes[3] = end;
        }
        for (size_t i = first; i < end; i++)
            if (i == extremes[0] || i == extremes[1] || i == extremes[2] || i == extremes[3])
                all[kept++] = all[i];
    }
    edges->count = kept;
}

/* The operations are on one key. */
static void try_ops(const struct edge_finder *finder, uint32_t from, uint32_t to,
                    edge_vector *edges)
{
    const struct version_order *order = finder->order;
    const struct op *ops = finder->evidence->ops;
    const uint32_t earlier = order->of_op[from], later = order->of_op[to];
    if (earlier == NONE || later < earlier || later > order->reach[earlier])
        return;
    if (!op_writes(&ops[from]) && (later == earlier || !op_writes(&ops[to])))
        return;
    if (edges->count == edges->capacity && edges->count >= MANY_EDGES) {
        thin_out(finder, edges);
        vector_reserve(edges, edges->count);
    }
    vector_push(edges, edge_of_versions(finder->evidence, order, from, to));
}

static int by_key(const void *a, const void *b, void *ops)
{
    const uint32_t i = *(const uint32_t *)a, j = *(const uint32_t *)b;
    const uint64_t x = map_pair(((const struct op *)ops)[i].key, i);
    const uint64_t y = map_pair(((const struct op *)ops)[j].key, j);
    return (x > y) - (x < y);
}

static const uint32_t *sorted_ops(struct edge_finder *finder, uint32_t id)
{
    const struct txn *txn = &finder->evidence->txns[id];
    uint32_t at = map_add(&finder->sorted_at, id, (uint32_t)finder->sorted.count);
    if (at == NONE) {
        at = (uint32_t)finder->sorted.count;
        for (uint32_t i = 0; i < txn->op_count; i++)
            vector_push(&finder->sorted, txn->first_op + i);
        qsort_r(finder->sorted.items + at, txn->op_count, sizeof(uint32_t), by_key,
                (void *)finder->evidence->ops);
    }
    return finder->sorted.items + at;
}

/* Looks each key of the shorter transaction up in the longer one. */
static void search_long(struct edge_finder *finder, uint32_t from, uint32_t to, edge_vector *edges)
{
    const struct txn *txns = finder->evidence->txns;
    const struct op *ops = finder->evidence->ops;
    const bool from_is_long = txns[from].op_count > txns[to].op_count;
    const struct txn *shorter = &txns[from_is_long ? to : from];
    const uint32_t *sorted = sorted_ops(finder, from_is_long ? from : to);
    const uint32_t count = txns[from_is_long ? from : to].op_count;
    for (uint32_t op = shorter->first_op; op < shorter->first_op + shorter->op_count; op++) {
        uint32_t low = 0;
        for (uint32_t high = count; low < high;) {
            const uint32_t middle = low + (high - low) / 2;
            if (ops[sorted[middle]].key < ops[op].key)
                low = middle + 1;
            else
                high = middle;
        }
        for (; low < count && ops[sorted[low]].key == ops[op].key; low++)
            try_ops(finder, from_is_long ? sorted[low] : op, from_is_long ? op : sorted[low],
                    edges);
    }
}

void edges_between(struct edge_finder *finder, uint32_t from, uint32_t to, edge_vector *edges)
{
    const struct txn *a = &finder->evidence->txns[from], *b = &finder->evidence->txns[to];
    const struct op *ops = finder->evidence->ops;
    edges->count = 0;
    if (a->op_count > SHORT_TXN || b->op_count > SHORT_TXN) {
        search_long(finder, from, to, edges);
    } else {
        for (uint32_t p = a->first_op; p < a->first_op + a->op_count; p++)
            for (uint32_t q = b->first_op; q < b->first_op + b->op_count; q++)
                if (ops[p].key == ops[q].key)
                    try_ops(finder, p, q, edges);
    }
    if (edges->count > SHORT_TXN)
        thin_out(finder, edges);
}
