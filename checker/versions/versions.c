#include "checker/versions/versions.h"

static void index_readers(struct version_order *order, const struct evidence *evidence)
{
    /* Counted two places on, summed one place on, and in place after the filling. */
    uint32_t *first = order->first_reader = memory_zeroed(order->count + 3, sizeof(uint32_t));
    for (uint32_t op = 0; op < evidence->op_count; op++)
        if (order->of_op[op] != NONE)
            first[order->of_op[op] + 2] += !op_writes(&evidence->ops[op]);
    for (uint32_t version = 0; version < order->count; version++)
        first[version + 2] += first[version + 1];
    order->readers = memory_resize(NULL, first[order->count + 1], sizeof(uint32_t));
    for (uint32_t op = 0; op < evidence->op_count; op++)
        if (order->of_op[op] != NONE && !op_writes(&evidence->ops[op]))
            order->readers[first[order->of_op[op] + 1]++] = op;
}

void version_order_create(struct version_order *order, const struct evidence *evidence,
                          struct lists *lists, struct collector *collector)
{
    uint32_t *initial = memory_zeroed(evidence->key_count + 1, sizeof *initial);
    for (uint32_t op = 0; op < evidence->op_count; op++)
        initial[evidence->ops[op].key + 1] +=
            (uint32_t)(op_writes(&evidence->ops[op]) & evidence->live[evidence->txn_of[op]]);
    for (uint32_t key = 0; key < evidence->key_count; key++)
        initial[key + 1] += initial[key] + 1;
    const uint32_t count = initial[evidence->key_count];
    *order = (struct version_order){
        .count = count,
        .of_op = memory_ids(evidence->op_count),
        .initial = initial,
        .proof = memory_ids(evidence->key_count),
        .writer = memory_ids(count),
        .parent = memory_ids(count),
        .reach = memory_zeroed(count, sizeof(uint32_t)),
    };
    order_lists(order, evidence, lists, collector);
    if (evidence->history->has_registers)
        order_registers(order, evidence, collector);
    index_readers(order, evidence);
}

void version_order_free(struct version_order *order)
{
    free(order->of_op);
    free(order->initial);
    free(order->proof);
    free(order->writer);
    free(order->parent);
    free(order->reach);
    free(order->first_reader);
    free(order->readers);
}

uint32_t version_next(const struct version_order *order, uint32_t from, uint32_t to)
{
    if (order->reach[from + 1] >= to)
        return from + 1;
    while (order->parent[to] != from)
        to = order->parent[to];
    return to;
}
