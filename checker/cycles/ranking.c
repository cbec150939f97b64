#include "checker/cycles/ranking.h"

void ranking_create(struct ranking *ranking, uint32_t txn_count, const struct components *all,
                    const struct components *dependencies)
{
    /* A component is known by where it starts; its transactions sort before its hubs. */
    uint32_t *next_rank = memory_ids(txn_count);
    uint32_t count = 0;
    for (uint32_t i = 0, txns = 0; txns < txn_count; i++) {
        const uint32_t node = all->nodes[i];
        if (node >= txn_count)
            continue;
        txns++;
        if (all->cyclic[node] == i)
            next_rank[node] = count;
        count += all->cyclic[node] != NONE;
    }
    *ranking = (struct ranking){
        .count = count,
        .rank_of = memory_ids(txn_count),
        .txn_at = memory_resize(NULL, count, sizeof(uint32_t)),
        .horizon = memory_zeroed(count, sizeof(uint32_t)),
        .shortest = memory_ids(count),
    };
    for (uint32_t i = 0; i < txn_count; i++) {
        const uint32_t txn = dependencies->nodes[i];
        if (all->cyclic[txn] == NONE)
            continue;
        const uint32_t rank = next_rank[all->nodes[all->cyclic[txn]]]++;
        ranking->rank_of[txn] = rank;
        ranking->txn_at[rank] = txn;
    }
    free(next_rank);
}

void ranking_free(struct ranking *ranking)
{
    free(ranking->rank_of);
    free(ranking->txn_at);
    free(ranking->horizon);
    free(ranking->shortest);
}
