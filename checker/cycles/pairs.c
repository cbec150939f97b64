/* Method: each version weighs as much as the highest rank that wrote or read it. From each
 * operation the search climbs through the earlier versions that outweigh its own rank, skipping
 * the rest, and tries their writers and readers as partners.
 *
 * Invariant: when a rank is done, every edge to it from a higher rank has been seen. So each
 * pair is named once, from its lower rank, and `horizon` bounds all backward edges so far. */
#include "checker/cycles/pairs.h"

#include "checker/versions/ancestry.h"

struct finder {
    struct explainer *explainer;
    const struct evidence *evidence;
    const struct version_order *order;
    struct ranking *ranking;
    struct ancestor *versions; /* weighed by the highest rank that wrote or read each */
    uint32_t *met;             /* for each rank: the last rank that it was tried with */
    edge_vector forward, backward;
    struct pop_edge best[ANOMALY_COUNT][2];
    unsigned merit[ANOMALY_COUNT];
};

/* -1 for a transaction on no cycle. */
static int64_t rank_of_op(const struct finder *finder, uint32_t op)
{
    return op == NONE ? -1 : (int32_t)finder->ranking->rank_of[finder->evidence->txn_of[op]];
}

static void weigh_versions(struct finder *finder)
{
    const struct version_order *order = finder->order;
    for (uint32_t version = 0; version < order->count; version++) {
        int64_t weight = rank_of_op(finder, order->writer[version]);
        for (uint32_t i = order->first_reader[version]; i < order->first_reader[version + 1]; i++) {
            const int64_t rank = rank_of_op(finder, order->readers[i]);
            weight = rank > weight ? rank : weight;
        }
        ancestry_set(finder->versions, version, order->parent[version], weight);
    }
}

/* Of the pair's witnesses for one name, a forbidden one is best, then the one most easily read. */
static unsigned merit_of(const struct finder *finder, enum anomaly name, struct pop_edge edges[2])
{
    const struct witness witness = explain_cycle(finder->explainer, name, edges, 2);
    const level_set expected = LEVEL_BIT(finder->explainer->collector->findings->expected);
    return 1U + (witness.violates & expected ? 4 : 0) + edges[0].neighbours + edges[1].neighbours;
}

static void name_edges(struct finder *finder)
{
    const bool single = finder->forward.count == 1 && finder->backward.count == 1;
    uint32_t seen = 0;
    for (size_t i = 0; i < finder->forward.count; i++)
        for (size_t j = 0; j < finder->backward.count; j++) {
            struct pop_edge edges[2] = {finder->backward.items[j], finder->forward.items[i]};
            const enum anomaly name = name_pair(finder->evidence, finder->order, edges);
            const unsigned merit = single ? 1 : merit_of(finder, name, edges);
            if (seen & 1U << name && merit <= finder->merit[name])
                continue;
            seen |= 1U << name;
            finder->merit[name] = merit;
            finder->best[name][0] = edges[0];
            finder->best[name][1] = edges[1];
        }
    for (; seen; seen &= seen - 1) {
        const enum anomaly name = (enum anomaly)__builtin_ctz(seen);
        const struct witness witness =
            explain_cycle(finder->explainer, name, finder->best[name], 2);
        report_anomaly(finder->explainer, &witness);
    }
}

/* `op` precedes an operation of the transaction at `rank`. */
static void try_partner(struct finder *finder, uint32_t rank, uint32_t op)
{
    struct ranking *ranking = finder->ranking;
    const int64_t other = rank_of_op(finder, op);
    if (other <= rank || finder->met[other] == rank)
        return;
    finder->met[other] = rank;
    if (other > ranking->horizon[rank])
        ranking->horizon[rank] = (uint32_t)other;
    const uint32_t low = ranking->txn_at[rank], high = ranking->txn_at[other];
    edges_between(&finder->explainer->finder, low, high, &finder->forward);
    if (!finder->forward.count)
        return;
    edges_between(&finder->explainer->finder, high, low, &finder->backward);
    ranking->shortest[rank] = ranking->shortest[other] = 2;
    name_edges(finder);
}

static void try_op(struct finder *finder, uint32_t rank, uint32_t op)
{
    const struct version_order *order = finder->order;
    const bool writes = op_writes(&finder->evidence->ops[op]);
    uint32_t at = order->of_op[op];
    if (writes && at != NONE)
        at = order->parent[at];
    for (; (at = ancestry_above(finder->versions, at, rank)) != NONE; at = order->parent[at]) {
        try_partner(finder, rank, order->writer[at]);
        for (uint32_t i = order->first_reader[at]; writes && i < order->first_reader[at + 1]; i++)
            try_partner(finder, rank, order->readers[i]);
    }
}

void find_pairs(struct explainer *explainer, struct ranking *ranking)
{
    _Static_assert(ANOMALY_COUNT <= 32, "a pair's names are kept as bits");
    struct finder finder = {
        .explainer = explainer,
        .evidence = explainer->finder.evidence,
        .order = explainer->finder.order,
        .ranking = ranking,
        .versions = memory_resize(NULL, explainer->finder.order->count, sizeof(struct ancestor)),
        .met = memory_ids(ranking->count),
    };
    weigh_versions(&finder);
    for (uint32_t rank = 0; rank < ranking->count; rank++) {
        const struct txn *txn = &finder.evidence->txns[ranking->txn_at[rank]];
        ranking->horizon[rank] =
            rank && ranking->horizon[rank - 1] > rank ? ranking->horizon[rank - 1] : rank;
        for (uint32_t op = txn->first_op; op < txn->first_op + txn->op_count; op++)
            try_op(&finder, rank, op);
    }
    free(finder.versions);
    free(finder.met);
    vector_free(&finder.forward);
    vector_free(&finder.backward);
}
