#include "checker/witnesses/naming.h"

/* Where a read-write and a write-read edge meet on one key, versions decide the name. */
#define ANOMALY_BY_VERSIONS ANOMALY_NONE
#define NAMES(same_key, two_keys)              \
    {                                          \
        ANOMALY_##same_key, ANOMALY_##two_keys \
    }

/* By the first edge's type, the second's, and whether the second is closed. */
static const struct {
    enum anomaly same_key, two_keys;
} pair_names[3][3][2] = {
    [EDGE_WW][EDGE_WW] = {NAMES(FULL_WRITE, FULL_WRITE_SKEW),
                          NAMES(FULL_WRITE_COMMITTED, FULL_WRITE_SKEW_COMMITTED)},
    [EDGE_WW][EDGE_WR] = {NAMES(LOST_SELF_UPDATE, DOUBLE_WRITE_SKEW_2),
                          NAMES(LOST_SELF_UPDATE_COMMITTED, DOUBLE_WRITE_SKEW_2_COMMITTED)},
    [EDGE_WW][EDGE_RW] = {NAMES(FULL_WRITE, READ_WRITE_SKEW_2),
                          NAMES(FULL_WRITE_COMMITTED, READ_WRITE_SKEW_2)},
    [EDGE_WR][EDGE_WW] = {NAMES(FULL_WRITE, DOUBLE_WRITE_SKEW_1),
                          NAMES(FULL_WRITE_COMMITTED, DOUBLE_WRITE_SKEW_1_COMMITTED)},
    [EDGE_WR][EDGE_WR] = {NAMES(LOST_SELF_UPDATE, WRITE_READ_SKEW),
                          NAMES(LOST_SELF_UPDATE_COMMITTED, WRITE_READ_SKEW_COMMITTED)},
    [EDGE_WR][EDGE_RW] = {NAMES(BY_VERSIONS, READ_SKEW_2), NAMES(BY_VERSIONS, READ_SKEW_2)},
    [EDGE_RW][EDGE_WW] = {NAMES(LOST_UPDATE, READ_WRITE_SKEW_1),
                          NAMES(LOST_UPDATE_COMMITTED, READ_WRITE_SKEW_1_COMMITTED)},
    [EDGE_RW][EDGE_WR] = {NAMES(BY_VERSIONS, READ_SKEW), NAMES(BY_VERSIONS, READ_SKEW_COMMITTED)},
    [EDGE_RW][EDGE_RW] = {NAMES(LOST_UPDATE, WRITE_SKEW), NAMES(LOST_UPDATE_COMMITTED, WRITE_SKEW)},
};

static bool comes_first(const struct evidence *evidence, const struct pop_edge *a,
                        const struct pop_edge *b)
{
    if (a->open != b->open)
        return a->open;
    /* Of two closed edges one must have been open, and this choice is the weakest claim. */
    if (!a->open && a->type != b->type)
        return a->type > b->type;
    const int64_t one = edge_formed(evidence, a), other = edge_formed(evidence, b);
    return one != other ? one < other : a->type <= b->type;
}

/* Whether two scans of one transaction disagree about another's write. */
static bool is_phantom(const struct lowering *lowering, const struct pop_edge *rw,
                       const struct pop_edge *wr)
{
    const struct op *before = lowering_source(lowering, rw->from_op);
    const struct op *after = lowering_source(lowering, wr->to_op);
    return before->kind == OP_SCAN && after->kind == OP_SCAN && !wr->open &&
           (before->key == after->key ||
            lowering_row(lowering, rw->from_op) == lowering_row(lowering, wr->to_op));
}

enum anomaly name_pair(const struct evidence *evidence, const struct version_order *order,
                       struct pop_edge edges[2])
{
    if (!comes_first(evidence, &edges[0], &edges[1])) {
        const struct pop_edge second = edges[0];
        edges[0] = edges[1];
        edges[1] = second;
    }
    const struct pop_edge *rw = &edges[edges[0].type != EDGE_RW],
                          *other = &edges[edges[0].type == EDGE_RW];
    if ((edges[0].predicate || edges[1].predicate) && rw->type == EDGE_RW) {
        if (other->type == EDGE_RW)
            return ANOMALY_PREDICATE_WRITE_SKEW;
        if (other->type == EDGE_WR && is_phantom(evidence->lowering, rw, other))
            return ANOMALY_PHANTOM;
    }
    const bool same_key =
        evidence->ops[edges[0].from_op].key == evidence->ops[edges[1].from_op].key;
    const enum anomaly name =
        same_key ? pair_names[edges[0].type][edges[1].type][!edges[1].open].same_key
                 : pair_names[edges[0].type][edges[1].type][!edges[1].open].two_keys;
    if (name != ANOMALY_BY_VERSIONS)
        return name;
    const uint32_t written = order->of_op[other->from_op], read = order->of_op[rw->from_op];
    if (written <= read && read <= order->reach[written])
        return ANOMALY_INTERMEDIATE_READ;
    return other->open ? ANOMALY_NON_REPEATABLE_READ : ANOMALY_NON_REPEATABLE_READ_COMMITTED;
}

/* On neighbouring versions, a read-write edge is one to the next version's writer and write-write
 * edges from there on. If that writer is the reader itself, only those remain. */
static struct traits traits_of_edge(const struct evidence *evidence,
                                    const struct version_order *order, const struct pop_edge *edge)
{
    const uint8_t type = (uint8_t)(1U << edge->type);
    struct traits traits = {.types = type,
                            .open_types = edge->open ? type : 0,
                            .predicate = edge->predicate,
                            .could_be_ww = edge->type == EDGE_WW};
    traits.starts_rw = traits.ends_rw = edge->type == EDGE_RW;
    if (edge->type == EDGE_RW && !edge->neighbours && order) {
        const uint32_t next =
            version_next(order, order->of_op[edge->from_op], order->of_op[edge->to_op]);
        traits.starts_rw = evidence->txn_of[order->writer[next]] != edge->from;
        traits.ends_rw = evidence->txn_of[order->writer[next]] == edge->to;
    }
    traits.rw = traits.starts_rw;
    return traits;
}

struct traits traits_join(struct traits first, struct traits second)
{
    return (struct traits){
        .types = first.types | second.types,
        .open_types = first.open_types | second.open_types,
        .rw = first.rw && second.rw ? 2 : first.rw | second.rw,
        .starts_rw = first.starts_rw,
        .ends_rw = second.ends_rw,
        .adjacent_rw =
            first.adjacent_rw || second.adjacent_rw || (first.ends_rw && second.starts_rw),
        .predicate = first.predicate || second.predicate,
        .could_be_ww = first.could_be_ww && second.could_be_ww,
    };
}

struct traits traits_of_path(const struct evidence *evidence, const struct version_order *order,
                             const struct pop_edge *edges, size_t count)
{
    struct traits traits = traits_of_edge(evidence, order, &edges[0]);
    for (size_t i = 1; i < count; i++)
        traits = traits_join(traits, traits_of_edge(evidence, order, &edges[i]));
    return traits;
}

static bool has(unsigned types, enum edge_type type)
{
    return types >> type & 1;
}

enum anomaly name_step(struct traits cycle)
{
    if (has(cycle.open_types, EDGE_WW) || cycle.could_be_ww)
        return ANOMALY_STEP_WAT;
    return has(cycle.open_types, EDGE_WR) || !has(cycle.types, EDGE_RW) ? ANOMALY_STEP_RAT
                                                                        : ANOMALY_STEP_IAT;
}

enum phenomenon name_shape(struct traits cycle)
{
    enum phenomenon shape =
        has(cycle.types, EDGE_WR) && !cycle.could_be_ww ? PHENOMENON_G1C : PHENOMENON_G0;
    if (cycle.adjacent_rw || (cycle.ends_rw && cycle.starts_rw))
        shape = cycle.predicate ? PHENOMENON_G2 : PHENOMENON_G2_ITEM;
    else if (cycle.rw > 1)
        shape = cycle.predicate ? PHENOMENON_G_NONADJACENT_PREDICATE : PHENOMENON_G_NONADJACENT;
    else if (cycle.rw)
        shape = cycle.predicate ? PHENOMENON_G_SINGLE_PREDICATE : PHENOMENON_G_SINGLE;
    return shape + (has(cycle.types, EDGE_REALTIME) ? 2 : has(cycle.types, EDGE_CLIENT) ? 1 : 0);
}

enum phenomenon weaker_shape(enum phenomenon a, enum phenomenon b)
{
    /* The shapes with predicates repeat the last three without. */
    const unsigned shift = PHENOMENON_G_SINGLE_PREDICATE - PHENOMENON_G_SINGLE;
    const bool predicate = a >= PHENOMENON_G_SINGLE_PREDICATE || b >= PHENOMENON_G_SINGLE_PREDICATE;
    const unsigned x = a >= PHENOMENON_G_SINGLE_PREDICATE ? a - shift : a;
    const unsigned y = b >= PHENOMENON_G_SINGLE_PREDICATE ? b - shift : b;
    return (enum phenomenon)((x > y ? x : y) / 3 * 3 + (x % 3 > y % 3 ? x % 3 : y % 3) +
                             (predicate ? shift : 0));
}

static bool is_read_only(const struct evidence *evidence, uint32_t id)
{
    const struct txn *txn = &evidence->txns[id];
    for (uint32_t i = 0; i < txn->op_count; i++)
        if (op_writes(&evidence->ops[txn->first_op + i]))
            return false;
    return true;
}

/* The two have one graph. In the cross phenomenon both stale reads precede both writes. */
static const char *name_fork(const struct evidence *evidence, const struct pop_edge *one,
                             const struct pop_edge *other)
{
    const struct history *history = evidence->history;
    const bool crossed =
        evidence_answered(evidence, one->from_op) < history_op_time(history, other->to_op).sent &&
        evidence_answered(evidence, other->from_op) < history_op_time(history, one->to_op).sent &&
        evidence_answered(evidence, one->from_op) < history_op_time(history, one->to_op).sent &&
        evidence_answered(evidence, other->from_op) < history_op_time(history, other->to_op).sent;
    return crossed ? "cross phenomenon" : "long fork";
}

const char *name_alias(const struct evidence *evidence, const struct witness *witness)
{
    const struct pop_edge *edges = witness->edges.items;
    const size_t count = witness->edges.count;
    if (witness->anomaly == ANOMALY_READ_SKEW_COMMITTED)
        return "fractured read";
    for (size_t i = 0; (count == 3 || count == 4) && i < count; i++) {
        const struct pop_edge *second = &edges[(i + 1) % count], *third = &edges[(i + 2) % count];
        if (edges[i].type != EDGE_RW || second->type != EDGE_WR)
            continue;
        if (count == 3 && third->type == EDGE_WR)
            return "causality violation";
        if (count == 3 && third->type == EDGE_RW && is_read_only(evidence, second->to))
            return "read-only transaction anomaly";
        if (count == 4 && third->type == EDGE_RW && edges[(i + 3) % count].type == EDGE_WR)
            return name_fork(evidence, &edges[i], third);
    }
    return NULL;
}
