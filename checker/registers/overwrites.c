#include "checker/registers/overwrites.h"

#include "checker/versions/edges.h"

struct finder {
    struct overwrites *out;
    const struct evidence *evidence;
    const struct version_order *order;
    struct graph *graph;
};

static void add(const struct finder *finder, uint32_t version, uint32_t read)
{
    const struct version_order *order = finder->order;
    const uint32_t *txn_of = finder->evidence->txn_of, seen = order->of_op[read];
    const struct overwrite overwrite = {order->writer[version], order->writer[seen], read};
    if (overwrite.earlier == NONE || overwrite.later == NONE ||
        txn_of[overwrite.earlier] == txn_of[overwrite.later] ||
        (version < seen && seen <= order->reach[version]))
        return;
    vector_push(&finder->out->all, overwrite);
    graph_push_edge(finder->graph, graph_commit(finder->graph, txn_of[overwrite.earlier]),
                    graph_overwrite(finder->graph, txn_of[overwrite.later]));
}

static void add_own_writes(const struct finder *finder)
{
    const struct evidence *evidence = finder->evidence;
    uint32_t *last_write = memory_ids(evidence->key_count);
    for (uint32_t op = 0; op < evidence->op_count; op++) {
        const uint32_t key = evidence->ops[op].key, own = last_write[key];
        if (evidence->ops[op].kind == OP_WRITE)
            last_write[key] = op;
        else if (finder->order->of_op[op] != NONE && own != NONE &&
                 evidence->txn_of[own] == evidence->txn_of[op])
            add(finder, finder->order->of_op[own], op);
    }
    free(last_write);
}

/* The final read of the version that has the most writes to answer for, or NONE. */
static uint32_t last_final_read(const struct finder *finder, uint32_t version)
{
    const struct version_order *order = finder->order;
    uint32_t last = NONE, most = 0;
    for (uint32_t i = order->first_reader[version]; i < order->first_reader[version + 1]; i++) {
        const uint32_t bound =
            evidence_final_bound(finder->evidence, finder->evidence->txn_of[order->readers[i]]);
        if (bound > most)
            most = bound, last = order->readers[i];
    }
    return last;
}

/* A write needs no edge if the next one of its branch has one, or if the level's own order puts it
 * before the snapshot that was read. */
static void add_final_read(const struct finder *finder, uint32_t read)
{
    const struct evidence *evidence = finder->evidence;
    const struct version_order *order = finder->order;
    const uint32_t key = evidence->ops[read].key, txn = evidence->txn_of[read];
    const uint32_t bound = evidence_final_bound(evidence, txn);
    for (uint32_t version = order->initial[key] + 1; version < order->initial[key + 1]; version++) {
        const uint32_t write = order->writer[version];
        if (evidence_acknowledged_before(evidence, write, bound) &&
            !(order->reach[version] > version &&
              evidence_acknowledged_before(evidence, order->writer[version + 1], bound)) &&
            !(finder->graph->rules.last_type == EDGE_RW &&
              graph_orders(finder->graph, evidence->txn_of[write], txn) != ORDER_NONE))
            add(finder, version, read);
    }
}

void overwrites_add(struct overwrites *overwrites, const struct evidence *evidence,
                    const struct version_order *order, struct graph *graph)
{
    const struct finder finder = {overwrites, evidence, order, graph};
    *overwrites = (struct overwrites){.first_late = (uint32_t)graph->late.count};
    if (!evidence->history->has_registers)
        return;
    add_own_writes(&finder);
    for (uint32_t version = 0; version < order->count; version++) {
        const uint32_t write = order->writer[version];
        const uint32_t read = write != NONE && evidence->ops[write].kind == OP_WRITE
                                  ? last_final_read(&finder, version)
                                  : NONE;
        if (read != NONE)
            add_final_read(&finder, read);
    }
}

bool overwrites_explain(const struct overwrites *overwrites, const struct evidence *evidence,
                        const struct graph *graph, uint32_t from, uint32_t to,
                        struct pop_edge *edge)
{
    for (uint32_t late = graph->last_late ? graph->last_late[to] : NONE; late != NONE;
         late = graph->late.items[late].next) {
        const uint32_t index = late - overwrites->first_late;
        if (graph->late.items[late].from != from || index >= overwrites->all.count)
            continue;
        const struct overwrite overwrite = overwrites->all.items[index];
        *edge = edge_of_ops(evidence, EDGE_WW, overwrite.earlier, overwrite.later);
        edge->proof = overwrite.read;
        return true;
    }
    return false;
}
