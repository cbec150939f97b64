#include "checker/graph/graph.h"

void graph_create(struct graph *graph, const struct evidence *evidence,
                  const struct version_order *order, const struct neighbours *all, enum level level)
{
    const struct graph_rules rules = level_rules[level];
    *graph = (struct graph){.rules = rules,
                            .stride = 1U + rules.split + (rules.order == ORDER_REALTIME),
                            .txn_count = evidence->txn_count,
                            .txns = evidence->txns};
    if (rules.last_type == EDGE_WW || (rules.items_only && evidence->lowering)) {
        neighbours_create(&graph->own, evidence, order,
                          rules.items_only ? ITEM_EDGES : WRITE_WRITE_EDGES, NULL);
        all = &graph->own;
    }
    graph->node_count = all->count * graph->stride;
    graph->first = all->first.items;
    graph->sources = all->sources.items;
}

void graph_free(struct graph *graph)
{
    neighbours_free(&graph->own);
    free(graph->last_late);
    vector_free(&graph->late);
}

void graph_push_edge(struct graph *graph, uint32_t from, uint32_t to)
{
    if (!graph->last_late)
        graph->last_late = memory_ids(graph->node_count);
    vector_push(&graph->late, (struct late_edge){from, graph->last_late[to]});
    graph->last_late[to] = (uint32_t)graph->late.count - 1;
}

bool graph_add_edge(struct graph *graph, uint32_t from, uint32_t to)
{
    for (uint32_t i = graph->last_late ? graph->last_late[to] : NONE; i != NONE;
         i = graph->late.items[i].next)
        if (graph->late.items[i].from == from)
            return false;
    graph_push_edge(graph, from, to);
    return true;
}

enum graph_order graph_orders(const struct graph *graph, uint32_t from, uint32_t to)
{
    if (graph->rules.order == ORDER_NONE || graph->txns[from].outcome != OUTCOME_COMMITTED)
        return ORDER_NONE;
    const struct txn *a = &graph->txns[from], *b = &graph->txns[to];
    if (a->client == b->client && b->previous != NONE && from <= b->previous)
        return ORDER_CLIENT;
    return graph->rules.order == ORDER_REALTIME && from < b->after ? ORDER_REALTIME : ORDER_NONE;
}
