#include "checker/graph/neighbours.h"

enum { FEW_READERS = 4 };

struct builder {
    struct neighbours *out;
    const struct evidence *evidence;
    const struct version_order *order;
    enum edge_filter filter;
    const bool *removed;
    struct map hub_of; /* version -> its place in `hub_versions` */
    id_vector hub_versions;
    id_vector overwritten; /* the versions that the current transaction's writes follow */
};

static bool counts(const struct builder *builder, uint32_t read)
{
    return builder->filter == ALL_EDGES ||
           (builder->filter == ITEM_EDGES && !evidence_missed_row(builder->evidence, read));
}

/* Reads and writes alternate at random, so this loop does not branch on which it has. */
static void add_dependencies(struct builder *builder, uint32_t id)
{
    const struct evidence *evidence = builder->evidence;
    const struct version_order *order = builder->order;
    const struct txn *txn = &evidence->txns[id];
    id_vector *sources = &builder->out->sources;
    vector_reserve(sources, txn->op_count);
    vector_reserve(&builder->overwritten, txn->op_count);
    size_t edges = sources->count, writes = 0;
    for (uint32_t op = txn->first_op; op < txn->first_op + txn->op_count; op++) {
        const uint32_t version = order->of_op[op];
        if (version == NONE)
            continue;
        const bool is_write = op_writes(&evidence->ops[op]);
        const uint32_t before =
            version ^ ((version ^ order->parent[version]) & -(uint32_t)is_write);
        builder->overwritten.items[writes] = before;
        writes += is_write;
        const uint32_t write = order->writer[before];
        const uint32_t from = evidence->txn_of[write == NONE ? op : write];
        sources->items[edges] = from;
        edges += (from != id) & (is_write | counts(builder, op));
    }
    sources->count = edges;
    builder->overwritten.count = writes;
}

static bool is_removed(const struct builder *builder, uint32_t op)
{
    return op != NONE && builder->removed[builder->evidence->txn_of[op]];
}

/* A removed transaction gets no edge in, so it is on no cycle. Here the edges that its writes
 * passed on are made direct. */
static void bypass_removed(struct builder *builder, uint32_t id)
{
    const struct version_order *order = builder->order;
    const struct txn *txn = &builder->evidence->txns[id];
    for (uint32_t op = txn->first_op; op < txn->first_op + txn->op_count; op++) {
        const bool is_write = op_writes(&builder->evidence->ops[op]);
        uint32_t at = order->of_op[op] != NONE && is_write ? order->parent[order->of_op[op]]
                                                           : order->of_op[op];
        while (at != NONE && is_removed(builder, order->writer[at])) {
            at = order->parent[at];
            if (is_write)
                vector_push(&builder->overwritten, at);
            if (order->writer[at] != NONE && builder->evidence->txn_of[order->writer[at]] != id)
                vector_push(&builder->out->sources, builder->evidence->txn_of[order->writer[at]]);
        }
    }
}

static void add_readers(const struct builder *builder, uint32_t version, uint32_t but)
{
    const struct version_order *order = builder->order;
    const uint32_t first = order->first_reader[version], end = order->first_reader[version + 1];
    id_vector *sources = &builder->out->sources;
    vector_reserve(sources, end - first);
    size_t edges = sources->count;
    for (uint32_t i = first; i < end; i++) {
        const uint32_t from = sources->items[edges] = builder->evidence->txn_of[order->readers[i]];
        edges += (from != but) & counts(builder, order->readers[i]);
    }
    sources->count = edges;
}

static void add_antidependencies(struct builder *builder, uint32_t id)
{
    const struct version_order *order = builder->order;
    for (size_t i = 0; i < builder->overwritten.count; i++) {
        const uint32_t version = builder->overwritten.items[i];
        if (order->reach[version + 1] == order->reach[version] ||
            order->first_reader[version + 1] - order->first_reader[version] <= FEW_READERS) {
            add_readers(builder, version, id);
            continue;
        }
        if (map_add(&builder->hub_of, version, (uint32_t)builder->hub_versions.count) == NONE)
            vector_push(&builder->hub_versions, version);
        vector_push(&builder->out->sources,
                    builder->evidence->txn_count + map_get(&builder->hub_of, version));
    }
    builder->overwritten.count = 0;
}

static void begin_part(struct neighbours *neighbours)
{
    vector_push(&neighbours->first, (uint32_t)neighbours->sources.count);
}

void neighbours_create(struct neighbours *neighbours, const struct evidence *evidence,
                       const struct version_order *order, enum edge_filter filter,
                       const bool *removed)
{
    *neighbours = (struct neighbours){0};
    vector_reserve(&neighbours->first, 2 * (size_t)evidence->txn_count + 1);
    vector_reserve(&neighbours->sources, 3 * (size_t)evidence->op_count / 2);
    struct builder builder = {.out = neighbours,
                              .evidence = evidence,
                              .order = order,
                              .filter = filter,
                              .removed = removed};
    for (uint32_t txn = 0; txn < evidence->txn_count; txn++) {
        begin_part(neighbours);
        if (evidence->live[txn] && !(removed && removed[txn])) {
            add_dependencies(&builder, txn);
            if (removed)
                bypass_removed(&builder, txn);
        }
        begin_part(neighbours);
        add_antidependencies(&builder, txn);
    }
    for (size_t i = 0; i < builder.hub_versions.count; i++) {
        begin_part(neighbours);
        begin_part(neighbours);
        add_readers(&builder, builder.hub_versions.items[i], NONE);
    }
    begin_part(neighbours);
    neighbours->count = evidence->txn_count + (uint32_t)builder.hub_versions.count;
    map_free(&builder.hub_of);
    vector_free(&builder.hub_versions);
    vector_free(&builder.overwritten);
}

void neighbours_free(struct neighbours *neighbours)
{
    vector_free(&neighbours->first);
    vector_free(&neighbours->sources);
}

void neighbours_restore(struct neighbours *neighbours, const struct evidence *evidence,
                        const struct version_order *order)
{
    if (!neighbours->first.items)
        neighbours_create(neighbours, evidence, order, ALL_EDGES, NULL);
}
