/* A list's version order: its longest read, without the values of transactions that are not live.
 */
#include "checker/versions/versions.h"

struct key_state {
    uint32_t last;   /* the last version that a read shows */
    uint32_t unread; /* how many writes follow it so far */
    bool conflicted;
};

struct builder {
    struct version_order *order;
    const struct evidence *evidence;
    struct key_state *keys;
    uint32_t *cell_version;
    uint32_t *first_cell; /* for each version */
};

static void place_cells(struct builder *builder, struct lists *lists, struct collector *collector)
{
    const struct evidence *evidence = builder->evidence;
    struct version_order *order = builder->order;
    for (uint32_t id = 0; id < evidence->cell_count; id++) {
        const struct cell *cell = &evidence->cells[id];
        if (cell->parent == NONE || lists->flags[id] & LIST_HAS_DUPLICATE)
            continue;
        const bool live = evidence_is_live_op(evidence, cell->writer);
        const uint32_t version = builder->cell_version[id] =
            builder->cell_version[cell->parent] + live;
        if (!live || order->writer[version] == cell->writer)
            continue;
        struct key_state *key = &builder->keys[evidence->ops[cell->writer].key];
        if (order->writer[version] == NONE) {
            order->writer[version] = cell->writer;
            builder->first_cell[version] = id;
            key->last = version;
        } else if (!key->conflicted) {
            key->conflicted = order->has_conflicts = true;
            collect_read(collector, PHENOMENON_INCOMPATIBLE_ORDER,
                         lists_reader(lists, evidence, id),
                         lists_reader(lists, evidence, builder->first_cell[version]), cell->value);
        }
    }
}

static void place_read_versions(struct builder *builder, uint32_t key, struct coverage *coverage)
{
    struct version_order *order = builder->order;
    const struct key_state *state = &builder->keys[key];
    const uint32_t initial = order->initial[key], end = order->initial[key + 1] - 1;
    coverage->writes += end - initial;
    order->reach[initial] = end;
    for (uint32_t version = initial + 1; version <= state->last; version++) {
        if (state->conflicted) {
            order->writer[version] = NONE;
            continue;
        }
        coverage->ordered_writes++;
        order->of_op[order->writer[version]] = version;
        order->parent[version] = version - 1;
        order->reach[version] = end;
    }
}

static void place_ops(struct builder *builder)
{
    const struct evidence *evidence = builder->evidence;
    struct version_order *order = builder->order;
    for (uint32_t id = 0; id < evidence->op_count; id++) {
        const struct op *op = &evidence->ops[id];
        struct key_state *key = &builder->keys[op->key];
        if (key->conflicted)
            continue;
        const bool live = evidence->live[evidence->txn_of[id]];
        if (op->result == RESULT_LIST) {
            const uint32_t version = builder->cell_version[op->cell];
            order->of_op[id] = live ? version : NONE;
            if (version == key->last)
                order->proof[op->key] = id;
        } else if (op->kind == OP_APPEND && live && order->of_op[id] == NONE) {
            const uint32_t version = order->of_op[id] = key->last + ++key->unread;
            order->writer[version] = id;
            order->parent[version] = key->last;
            order->reach[version] = version;
        }
    }
}

void order_lists(struct version_order *order, const struct evidence *evidence, struct lists *lists,
                 struct collector *collector)
{
    struct builder builder = {
        .order = order,
        .evidence = evidence,
        .keys = memory_zeroed(evidence->key_count, sizeof(struct key_state)),
        .cell_version = memory_ids(evidence->cell_count),
        .first_cell = memory_resize(NULL, order->count, sizeof(uint32_t)),
    };
    const struct key *keys = evidence->history->keys.items;
    for (uint32_t key = 0; key < evidence->key_count; key++) {
        builder.keys[key].last = order->initial[key];
        if (keys[key].root != NONE)
            builder.cell_version[keys[key].root] = order->initial[key];
    }
    place_cells(&builder, lists, collector);
    for (uint32_t key = 0; key < evidence->key_count; key++)
        if (keys[key].type != KEY_REGISTER)
            place_read_versions(&builder, key, &collector->findings->coverage);
    place_ops(&builder);
    free(builder.keys);
    free(builder.cell_version);
    free(builder.first_cell);
}
