/* The history as every stage of the checker sees it: who is live, and what the clocks prove. */
#pragma once

#include "checker/evidence/predicates.h"

struct evidence {
    const struct history *history;
    const struct txn *txns;
    const struct op *ops;
    const struct cell *cells;
    uint32_t txn_count, op_count, cell_count, key_count;
    const struct lowering *lowering; /* NULL without predicates */
    uint32_t *txn_of;                /* for each operation */
    bool *live;                      /* for each transaction */
    bool timed, buffered_writes;
};

/* Where `dirty_reads` are to be expected, only a final read proves that a writer committed. */
void evidence_create(struct evidence *evidence, const struct history *history,
                     const struct lowering *lowering, bool dirty_reads, bool buffered_writes);
void evidence_free(struct evidence *evidence);

/* Whether the list that `read` returned has the value of `write`. */
bool evidence_list_holds(const struct evidence *evidence, uint32_t read, uint32_t write);

static inline bool op_writes(const struct op *op)
{
    return op->kind != OP_READ;
}

static inline bool evidence_is_live_op(const struct evidence *evidence, uint32_t op)
{
    return op != NONE && evidence->live[evidence->txn_of[op]];
}

static inline bool evidence_is_aborted_op(const struct evidence *evidence, uint32_t op)
{
    return op != NONE && evidence->txns[evidence->txn_of[op]].outcome == OUTCOME_ABORTED;
}

/* For final reads that committed: the transactions before this one had completed when they began.
 * For any other transaction it is 0. */
static inline uint32_t evidence_final_bound(const struct evidence *evidence, uint32_t id)
{
    const struct txn *txn = &evidence->txns[id];
    return !txn->final || txn->outcome != OUTCOME_COMMITTED ? 0 : txn->invoked ? txn->after : id;
}

static inline bool evidence_acknowledged_before(const struct evidence *evidence, uint32_t write,
                                                uint32_t bound)
{
    const uint32_t txn = evidence->txn_of[write];
    return txn < bound && evidence->txns[txn].outcome == OUTCOME_COMMITTED;
}

/* A time by which the operation had surely happened, or TIME_NEVER. */
static inline int64_t evidence_answered(const struct evidence *evidence, uint32_t op)
{
    if (!evidence->timed)
        return TIME_NEVER;
    int64_t time = evidence->history->op_times.items[op].answered;
    if (evidence->buffered_writes && op_writes(&evidence->ops[op])) {
        const uint32_t txn = evidence->txn_of[op];
        time = evidence->txns[txn].outcome == OUTCOME_UNKNOWN
                   ? TIME_UNKNOWN
                   : evidence->history->end_times.items[txn].answered;
    }
    return time == TIME_UNKNOWN ? TIME_NEVER : time;
}

/* A time before which the transaction had surely not ended. TIME_UNKNOWN precedes all. */
static inline int64_t evidence_end_sent(const struct evidence *evidence, uint32_t txn)
{
    return history_end_time(evidence->history, txn).sent;
}

static inline bool evidence_ended_before(const struct evidence *evidence, uint32_t a, uint32_t b)
{
    const int64_t answered = history_end_time(evidence->history, a).answered;
    return answered != TIME_UNKNOWN && answered < evidence_end_sent(evidence, b);
}

/* Whether the operation stands for a scan that did not return its row. */
static inline bool evidence_missed_row(const struct evidence *evidence, uint32_t op)
{
    return evidence->lowering && evidence->lowering->origins.items[op].missed;
}
