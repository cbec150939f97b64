#include "checker/evidence/evidence.h"

struct promotion {
    struct evidence *evidence;
    bool *cell_seen;
    id_vector readers; /* live transactions whose reads are still to be followed */
};

static void promote(struct promotion *promotion, uint32_t write)
{
    struct evidence *evidence = promotion->evidence;
    if (write == NONE)
        return;
    const uint32_t txn = evidence->txn_of[write];
    if (!evidence->live[txn] && evidence->txns[txn].outcome == OUTCOME_UNKNOWN) {
        evidence->live[txn] = true;
        vector_push(&promotion->readers, txn);
    }
}

static void follow_reads(struct promotion *promotion, const struct txn *txn)
{
    const struct evidence *evidence = promotion->evidence;
    for (uint32_t id = txn->first_op; id < txn->first_op + txn->op_count; id++) {
        const struct op *op = &evidence->ops[id];
        if (op->result == RESULT_VALUE)
            promote(promotion, evidence->history->sources[id]);
        if (op->result != RESULT_LIST)
            continue;
        for (uint32_t cell = op->cell; cell != NONE && !promotion->cell_seen[cell];
             cell = evidence->cells[cell].parent) {
            promotion->cell_seen[cell] = true;
            promote(promotion, evidence->cells[cell].writer);
        }
    }
}

/* A transaction of unknown outcome committed if one that committed has read a write of it. */
static void promote_unknown(struct evidence *evidence, bool dirty_reads)
{
    struct promotion promotion = {evidence, memory_zeroed(evidence->cell_count, sizeof(bool)), {0}};
    for (uint32_t txn = 0; txn < evidence->txn_count; txn++)
        if (evidence->live[txn])
            vector_push(&promotion.readers, txn);
    while (promotion.readers.count) {
        const struct txn *txn = &evidence->txns[promotion.readers.items[--promotion.readers.count]];
        if (txn->final || !dirty_reads)
            follow_reads(&promotion, txn);
    }
    vector_free(&promotion.readers);
    free(promotion.cell_seen);
}

void evidence_create(struct evidence *evidence, const struct history *history,
                     const struct lowering *lowering, bool dirty_reads, bool buffered_writes)
{
    *evidence = (struct evidence){
        .history = history,
        .txns = history->txns.items,
        .ops = history->ops.items,
        .cells = history->cells.items,
        .txn_count = (uint32_t)history->txns.count,
        .op_count = (uint32_t)history->ops.count,
        .cell_count = (uint32_t)history->cells.count,
        .key_count = (uint32_t)history->keys.count,
        .lowering = lowering,
        .txn_of = memory_resize(NULL, history->ops.count, sizeof(uint32_t)),
        .live = memory_resize(NULL, history->txns.count, sizeof(bool)),
        .timed = history->end_times.count != 0,
        .buffered_writes = buffered_writes,
    };
    bool any_unknown = false;
    for (uint32_t id = 0; id < evidence->txn_count; id++) {
        const struct txn *txn = &evidence->txns[id];
        evidence->live[id] = txn->outcome == OUTCOME_COMMITTED || txn->outcome == OUTCOME_OPEN;
        any_unknown |= txn->outcome == OUTCOME_UNKNOWN;
        for (uint32_t i = 0; i < txn->op_count; i++)
            evidence->txn_of[txn->first_op + i] = id;
    }
    if (any_unknown)
        promote_unknown(evidence, dirty_reads);
}

void evidence_free(struct evidence *evidence)
{
    free(evidence->txn_of);
    free(evidence->live);
}

bool evidence_list_holds(const struct evidence *evidence, uint32_t read, uint32_t write)
{
    for (uint32_t cell = evidence->ops[read].cell; cell != NONE;
         cell = evidence->cells[cell].parent)
        if (evidence->cells[cell].writer == write)
            return true;
    return false;
}
