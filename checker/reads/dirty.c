#include "checker/reads/dirty.h"

#include "checker/versions/ancestry.h"
#include "checker/versions/edges.h"

struct finder {
    const struct evidence *evidence;
    struct lists *lists;
    struct collector *collector;
    struct map written, read; /* pairs of transactions that were counted */
};

static void count_pair(struct finder *finder, enum anomaly anomaly, struct pop_edge edge)
{
    const uint64_t pair =
        edge.from < edge.to ? map_pair(edge.from, edge.to) : map_pair(edge.to, edge.from);
    if (map_add(anomaly == ANOMALY_DIRTY_WRITE ? &finder->written : &finder->read, pair, 0) != NONE)
        return;
    struct witness witness = witness_of_edges(&edge, 1);
    witness.anomaly = anomaly;
    witness.violates = finder->collector->anomaly_levels[anomaly];
    collect_anomaly(finder->collector, &witness);
}

/* Weighs a write by when its transaction's end was sent. */
static int64_t weight_of(const struct evidence *evidence, uint32_t write)
{
    return write == NONE ? TIME_UNKNOWN : evidence_end_sent(evidence, evidence->txn_of[write]);
}

static void find_live_dirty_writes(struct finder *finder, const struct version_order *order)
{
    const struct evidence *evidence = finder->evidence;
    struct ancestor *nodes = memory_resize(NULL, order->count, sizeof *nodes);
    for (uint32_t version = 0; version < order->count; version++) {
        const uint32_t write = order->writer[version];
        ancestry_set(nodes, version, order->parent[version], weight_of(evidence, write));
        if (write == NONE)
            continue;
        const int64_t answered = evidence_answered(evidence, write);
        for (uint32_t at = version;
             (at = ancestry_above(nodes, nodes[at].parent, answered)) != NONE;)
            if (evidence->txn_of[order->writer[at]] != evidence->txn_of[write])
                count_pair(finder, ANOMALY_DIRTY_WRITE,
                           edge_of_versions(evidence, order, order->writer[at], write));
    }
    free(nodes);
}

/* The lists as they were read also order writes that are in no version order. */
static void find_other_dirty_writes(struct finder *finder, const struct ancestor *nodes)
{
    const struct evidence *evidence = finder->evidence;
    for (uint32_t cell = 0; cell < evidence->cell_count; cell++) {
        const uint32_t write = evidence->cells[cell].writer;
        if (write == NONE || finder->lists->flags[cell] & LIST_HAS_DUPLICATE)
            continue;
        const int64_t answered = evidence_answered(evidence, write);
        for (uint32_t at = cell;
             (at = ancestry_above(nodes, nodes[at].parent, answered)) != NONE;) {
            struct pop_edge edge =
                edge_of_ops(evidence, EDGE_WW, evidence->cells[at].writer, write);
            const bool both_live = evidence->live[edge.from] && evidence->live[edge.to];
            if (edge.from == edge.to ||
                (!both_live && evidence_ended_before(evidence, edge.to, edge.from)))
                continue;
            edge.neighbours = nodes[cell].parent == at;
            edge.proof = lists_reader(finder->lists, evidence, cell);
            count_pair(finder, ANOMALY_DIRTY_WRITE, edge);
        }
    }
}

static void find_uncommitted_reads(struct finder *finder, const struct ancestor *nodes)
{
    const struct evidence *evidence = finder->evidence;
    for (uint32_t id = 0; id < evidence->op_count; id++) {
        const struct op *op = &evidence->ops[id];
        const int64_t answered = evidence_answered(evidence, id);
        uint32_t write = op->result == RESULT_VALUE ? evidence->history->sources[id] : NONE;
        if (op->result == RESULT_LIST) {
            uint32_t at = ancestry_above(nodes, op->cell, answered);
            while (at != NONE &&
                   evidence->txn_of[evidence->cells[at].writer] == evidence->txn_of[id])
                at = ancestry_above(nodes, nodes[at].parent, answered);
            write = at == NONE ? NONE : evidence->cells[at].writer;
        }
        if (weight_of(evidence, write) > answered &&
            evidence->txn_of[write] != evidence->txn_of[id])
            collect_read(finder->collector, PHENOMENON_UNCOMMITTED_READ, id, write,
                         evidence->ops[write].value);
    }
}

static void judge_timed_lists(struct finder *finder, bool all_in_order)
{
    const struct evidence *evidence = finder->evidence;
    struct ancestor *nodes = memory_resize(NULL, evidence->cell_count, sizeof *nodes);
    for (uint32_t cell = 0; cell < evidence->cell_count; cell++)
        ancestry_set(nodes, cell, evidence->cells[cell].parent,
                     weight_of(evidence, evidence->cells[cell].writer));
    if (!all_in_order)
        find_other_dirty_writes(finder, nodes);
    find_uncommitted_reads(finder, nodes);
    free(nodes);
}

/* Returns whether the write is another transaction's, and aborted. */
static bool judge_value(struct finder *finder, uint32_t read, uint32_t write)
{
    const struct evidence *evidence = finder->evidence;
    if (!evidence_is_aborted_op(evidence, write) ||
        evidence->txn_of[write] == evidence->txn_of[read])
        return false;
    const struct pop_edge edge = edge_of_ops(evidence, EDGE_WR, write, read);
    if (!evidence_is_aborted_op(evidence, read) ||
        !evidence_ended_before(evidence, edge.to, edge.from))
        count_pair(finder, ANOMALY_DIRTY_READ, edge);
    return true;
}

static void find_aborted_reads(struct finder *finder)
{
    const struct evidence *evidence = finder->evidence;
    for (uint32_t id = 0; id < evidence->op_count; id++) {
        const struct op *op = &evidence->ops[id];
        uint32_t aborted = NONE;
        if (op->result == RESULT_VALUE && judge_value(finder, id, evidence->history->sources[id]))
            aborted = evidence->history->sources[id];
        if (op->result == RESULT_LIST)
            for (uint32_t cell = op->cell; finder->lists->flags[cell] & LIST_HAS_ABORTED;
                 cell = evidence->cells[cell].parent)
                if (judge_value(finder, id, evidence->cells[cell].writer))
                    aborted = evidence->cells[cell].writer;
        if (aborted != NONE && evidence_is_live_op(evidence, id))
            collect_read(finder->collector, PHENOMENON_G1A, id, aborted,
                         evidence->ops[aborted].value);
    }
}

static void find_dirty_updates(struct finder *finder)
{
    const struct evidence *evidence = finder->evidence;
    const struct cell *cells = evidence->cells;
    for (uint32_t cell = 0; cell < evidence->cell_count; cell++) {
        uint32_t below = cells[cell].parent;
        if (below == NONE || !(finder->lists->flags[below] & LIST_ENDS_ABORTED) ||
            !evidence_is_live_op(evidence, cells[cell].writer))
            continue;
        while (!evidence_is_aborted_op(evidence, cells[below].writer))
            below = cells[below].parent;
        collect_read(finder->collector, PHENOMENON_DIRTY_UPDATE, cells[cell].writer,
                     cells[below].writer, cells[below].value);
    }
}

void find_dirty(const struct evidence *evidence, const struct version_order *order,
                struct lists *lists, struct collector *collector)
{
    struct finder finder = {.evidence = evidence, .lists = lists, .collector = collector};
    if (evidence->timed) {
        find_live_dirty_writes(&finder, order);
        judge_timed_lists(&finder, !order->has_conflicts &&
                                       !(lists->any & (LIST_HAS_ABORTED | LIST_HAS_UNKNOWN)));
    }
    if (lists->any & LIST_HAS_ABORTED || evidence->history->has_registers) {
        find_aborted_reads(&finder);
        find_dirty_updates(&finder);
    }
    map_free(&finder.written);
    map_free(&finder.read);
}
