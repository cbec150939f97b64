#include "checker/guarantees/points.h"

enum { FEW_READERS = 4, MOVES_PER_ACK = 16 };

struct ack {
    int64_t time; /* by the clock for statements, and by the order of the file for transactions */
    uint32_t txn;
};

struct builder {
    struct point_graph *points;
    struct neighbours *out;
    VECTOR(struct ack) acks; /* by time */
    size_t ack_hint;
    uint32_t first_chain, first_hub;
    struct map hub_of; /* version -> its place in `hub_versions` */
    id_vector hub_versions;
};

static bool is_at_snapshot(const struct point_graph *points, uint32_t op)
{
    return points->snapshot_of && read_is_plain(points->kinds[op]);
}

/* The node that must come before the versions which this read missed, or NONE. */
static uint32_t bound_point(const struct point_graph *points, uint32_t read)
{
    if (read >= points->op_count)
        return NONE;
    if (points->snapshot_of)
        return read_is_plain(points->kinds[read]) ? points->snapshot_of[read] : NONE;
    return points->kinds[read] == READ_LOCKING ? points->evidence->txn_of[read] : NONE;
}

/* The commit that made the version, or NONE. */
static uint32_t commit_of(const struct point_graph *points, uint32_t version)
{
    const uint32_t write = points->order->writer[version];
    return write < points->op_count ? points->evidence->txn_of[write] : NONE;
}

static void number_snapshots(struct point_graph *points)
{
    const uint32_t *txn_of = points->evidence->txn_of;
    const bool by_statement = guarantee_table[points->guarantee].scope == SNAPSHOT_STATEMENT;
    points->snapshot_of = memory_resize(NULL, points->op_count, sizeof(uint32_t));
    for (uint32_t op = 0, txn = NONE; op < points->op_count; op++) {
        if (!read_is_plain(points->kinds[op]))
            continue;
        if (txn_of[op] != txn || (by_statement && points->kinds[op] == READ_PLAIN))
            vector_push(&points->first_read, op);
        txn = txn_of[op];
        points->snapshot_of[op] = points->txn_count + (uint32_t)points->first_read.count - 1;
    }
}

static int by_time(const void *a, const void *b)
{
    const struct ack *x = a, *y = b;
    return x->time != y->time ? (x->time > y->time) - (x->time < y->time)
                              : (x->txn > y->txn) - (x->txn < y->txn);
}

/* A log has its completions nearly in the order of their times, which suits insertion. */
static void list_acks(struct builder *builder)
{
    const struct point_graph *points = builder->points;
    const bool by_clock = guarantee_table[points->guarantee].scope == SNAPSHOT_STATEMENT;
    size_t moves = (size_t)points->txn_count * MOVES_PER_ACK;
    vector_reserve(&builder->acks, points->txn_count);
    struct ack *acks = builder->acks.items;
    for (uint32_t txn = 0; txn < points->txn_count; txn++) {
        const struct ack ack = {
            by_clock ? history_end_time(points->evidence->history, txn).answered : txn, txn};
        if (points->evidence->txns[txn].outcome != OUTCOME_COMMITTED || ack.time == TIME_UNKNOWN)
            continue;
        size_t at = builder->acks.count++;
        for (; moves && at && acks[at - 1].time > ack.time; at--, moves--)
            acks[at] = acks[at - 1];
        acks[at] = ack;
    }
    if (!moves && builder->acks.count)
        qsort(acks, builder->acks.count, sizeof *acks, by_time);
}

/* How many came before this time. The search widens from the last answer, which is usually near. */
static size_t acks_before(struct builder *builder, int64_t time)
{
    const struct ack *acks = builder->acks.items;
    size_t low = builder->ack_hint, high = low;
    for (size_t step = 4; low && acks[low - 1].time >= time; step *= 2)
        low -= step < low ? step : low;
    for (size_t step = 4; high < builder->acks.count && acks[high].time < time; step *= 2)
        high += step < builder->acks.count - high ? step : builder->acks.count - high;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (acks[middle].time < time)
            low = middle + 1;
        else
            high = middle;
    }
    return builder->ack_hint = low;
}

/* Starts the next node. All its edges count as the second kind, which hubs have too. */
static void begin_node(struct builder *builder)
{
    struct neighbours *out = builder->out;
    vector_push(&out->first, (uint32_t)out->sources.count);
    vector_push(&out->first, (uint32_t)out->sources.count);
    out->count++;
}

static void add_edge(struct builder *builder, uint32_t from)
{
    if (from != NONE && from != builder->out->count - 1)
        vector_push(&builder->out->sources, from);
}

static void add_readers(struct builder *builder, uint32_t version)
{
    const struct version_order *order = builder->points->order;
    for (uint32_t i = order->first_reader[version]; i < order->first_reader[version + 1]; i++)
        add_edge(builder, bound_point(builder->points, order->readers[i]));
}

static void add_overwritten(struct builder *builder, uint32_t version)
{
    const struct version_order *order = builder->points->order;
    add_edge(builder, commit_of(builder->points, version));
    if (order->reach[version + 1] == order->reach[version] ||
        order->first_reader[version + 1] - order->first_reader[version] <= FEW_READERS) {
        add_readers(builder, version);
        return;
    }
    if (map_add(&builder->hub_of, version, (uint32_t)builder->hub_versions.count) == NONE)
        vector_push(&builder->hub_versions, version);
    add_edge(builder, builder->first_hub + map_get(&builder->hub_of, version));
}

static void add_commit(struct builder *builder, uint32_t id)
{
    const struct point_graph *points = builder->points;
    const struct txn *txn = &points->evidence->txns[id];
    uint32_t last_snapshot = NONE;
    begin_node(builder);
    for (uint32_t op = txn->first_op; op < txn->first_op + txn->op_count; op++) {
        const uint32_t version = points->order->of_op[op];
        if (version == NONE)
            continue;
        if (op_writes(&points->evidence->ops[op]))
            add_overwritten(builder, points->order->parent[version]);
        else if (is_at_snapshot(points, op))
            last_snapshot = points->snapshot_of[op];
        else
            add_edge(builder, commit_of(points, version));
    }
    add_edge(builder, last_snapshot);
}

static void add_snapshot(struct builder *builder, size_t index)
{
    const struct point_graph *points = builder->points;
    const struct evidence *evidence = points->evidence;
    const struct guarantee_info *rules = &guarantee_table[points->guarantee];
    const uint32_t *firsts = points->first_read.items, first = firsts[index];
    const uint32_t end =
        index + 1 < points->first_read.count ? firsts[index + 1] : points->op_count;
    begin_node(builder);
    if (index && evidence->txn_of[firsts[index - 1]] == evidence->txn_of[first])
        add_edge(builder, builder->out->count - 2);
    for (uint32_t op = first; op < end; op++)
        if (read_is_plain(points->kinds[op]))
            add_edge(builder, commit_of(points, points->order->of_op[op]));
    if (!rules->fresh)
        return;
    /* Even if its clock is wrong, a transaction need not see its own commit. */
    const uint32_t txn = evidence->txn_of[first];
    const int64_t sent = history_op_time(evidence->history, first).sent;
    const int64_t ended = history_end_time(evidence->history, txn).answered;
    const size_t included =
        acks_before(builder, rules->scope == SNAPSHOT_TRANSACTION ? evidence->txns[txn].after
                             : sent < ended                       ? sent
                                                                  : ended);
    if (included)
        add_edge(builder, builder->first_chain + (uint32_t)included - 1);
}

void point_graph_build(struct point_graph *points)
{
    const struct evidence *evidence = points->evidence;
    struct graph *graph = &points->graph;
    *graph = (struct graph){.rules.last_type = EDGE_RW, .stride = 1};
    struct builder builder = {.points = points, .out = &graph->own};
    points->op_count = points->txn_count < evidence->txn_count
                           ? evidence->txns[points->txn_count].first_op
                           : evidence->op_count;
    if (guarantee_table[points->guarantee].scope != SNAPSHOT_NONE)
        number_snapshots(points);
    if (guarantee_table[points->guarantee].fresh)
        list_acks(&builder);
    graph->txn_count = builder.first_chain = points->txn_count + (uint32_t)points->first_read.count;
    builder.first_hub = builder.first_chain + (uint32_t)builder.acks.count;
    vector_reserve(&graph->own.first, 2 * (size_t)builder.first_hub + 1);
    vector_reserve(&graph->own.sources, points->op_count + 2 * (size_t)builder.first_hub);

    for (uint32_t txn = 0; txn < points->txn_count; txn++)
        add_commit(&builder, txn);
    for (size_t i = 0; i < points->first_read.count; i++)
        add_snapshot(&builder, i);
    for (uint32_t i = 0; i < builder.acks.count; i++) {
        begin_node(&builder);
        add_edge(&builder, builder.acks.items[i].txn);
        add_edge(&builder, i ? builder.first_chain + i - 1 : NONE);
    }
    for (size_t i = 0; i < builder.hub_versions.count; i++) {
        begin_node(&builder);
        add_readers(&builder, builder.hub_versions.items[i]);
    }
    vector_push(&graph->own.first, (uint32_t)graph->own.sources.count);
    graph->node_count = graph->own.count;
    graph->first = graph->own.first.items;
    graph->sources = graph->own.sources.items;
    vector_free(&builder.acks);
    map_free(&builder.hub_of);
    vector_free(&builder.hub_versions);
}

void point_graph_free(struct point_graph *points)
{
    free(points->snapshot_of);
    vector_free(&points->first_read);
    graph_free(&points->graph);
}

static uint32_t txn_of_point(const struct point_graph *points, uint32_t node)
{
    return node < points->txn_count
               ? node
               : points->evidence->txn_of[points->first_read.items[node - points->txn_count]];
}

/* An operation at the node `from` that has an edge to this one, or NONE. */
static uint32_t find_cause(const struct point_graph *points, uint32_t from, uint32_t op)
{
    const struct version_order *order = points->order;
    const bool writes = op_writes(&points->evidence->ops[op]);
    const uint32_t version = writes ? order->parent[order->of_op[op]] : order->of_op[op];
    if (commit_of(points, version) == from)
        return order->writer[version];
    for (uint32_t i = order->first_reader[version]; writes && i < order->first_reader[version + 1];
         i++)
        if (bound_point(points, order->readers[i]) == from)
            return order->readers[i];
    return NONE;
}

/* What no operation explains is freshness. */
static struct pop_edge explain_hop(const struct point_graph *points, uint32_t from, uint32_t to)
{
    const uint32_t id = txn_of_point(points, to);
    const struct txn *txn = &points->evidence->txns[id];
    struct pop_edge edge = edge_of_txns(EDGE_REALTIME, from, id);
    for (uint32_t op = txn->first_op; edge.from_op == NONE && op < txn->first_op + txn->op_count;
         op++) {
        const uint32_t point = is_at_snapshot(points, op) ? points->snapshot_of[op] : id;
        const uint32_t cause =
            point == to && points->order->of_op[op] != NONE ? find_cause(points, from, op) : NONE;
        if (cause != NONE)
            edge = edge_of_versions(points->evidence, points->order, cause, op);
    }
    edge.to_snapshot = to != id;
    if (edge.type == EDGE_REALTIME &&
        guarantee_table[points->guarantee].scope == SNAPSHOT_STATEMENT)
        edge.to_op = points->first_read.items[to - points->txn_count];
    return edge;
}

void point_graph_explain(const struct point_graph *points, const id_vector *nodes,
                         edge_vector *edges)
{
    uint32_t from = nodes->items[0];
    for (size_t i = 1; i < nodes->count; i++) {
        const uint32_t to = nodes->items[i];
        if (to >= points->graph.txn_count)
            continue;
        if (txn_of_point(points, from) != txn_of_point(points, to))
            vector_push(edges, explain_hop(points, from, to));
        from = to;
    }
}
