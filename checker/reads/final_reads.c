/* A final read was made when all was quiet, so it must show every acknowledged write. */
#include "checker/reads/reads.h"

/* The final reads of one key. */
struct finals {
    uint32_t count;
    uint32_t after; /* transactions before this one had completed before any of them began */
    uint32_t last;  /* index into `reads`, whose `next` links the rest */
};

struct final_read {
    uint32_t op, next;
};

struct judge {
    const struct evidence *evidence;
    const struct version_order *order;
    struct collector *collector;
    struct finals *keys;
    uint32_t *shown; /* for each append: by how many final reads */
    VECTOR(struct final_read) reads;
};

static void note_list(struct judge *judge, uint32_t read, uint32_t after)
{
    const struct evidence *evidence = judge->evidence;
    if (!judge->keys) {
        judge->keys = memory_zeroed(evidence->key_count, sizeof *judge->keys);
        judge->shown = memory_zeroed(evidence->op_count, sizeof *judge->shown);
    }
    struct finals *key = &judge->keys[evidence->ops[read].key];
    vector_push(&judge->reads, (struct final_read){read, key->count ? key->last : NONE});
    key->last = (uint32_t)judge->reads.count - 1;
    key->after = key->count++ && key->after < after ? key->after : after;
    for (uint32_t cell = evidence->ops[read].cell; cell != NONE;
         cell = evidence->cells[cell].parent)
        if (evidence->cells[cell].writer != NONE)
            judge->shown[evidence->cells[cell].writer]++;
}

static void judge_appends(const struct judge *judge)
{
    const struct evidence *evidence = judge->evidence;
    for (uint32_t id = 0; id < evidence->op_count; id++) {
        const struct op *op = &evidence->ops[id];
        const struct finals *key = &judge->keys[op->key];
        if (op->kind != OP_APPEND || judge->shown[id] >= key->count ||
            !evidence_acknowledged_before(evidence, id, key->after))
            continue;
        const struct final_read *read = &judge->reads.items[key->last];
        while (collector_wants_more(judge->collector, PHENOMENON_LOST_WRITE) &&
               evidence_list_holds(evidence, read->op, id))
            read = &judge->reads.items[read->next];
        collect_read(judge->collector, PHENOMENON_LOST_WRITE, read->op, id, op->value);
    }
}

/* A register hides what it overwrote. A write is lost only if it is known to follow the value. */
static void judge_register(const struct judge *judge, uint32_t read, uint32_t after)
{
    const struct version_order *order = judge->order;
    const uint32_t seen = order->of_op[read];
    for (uint32_t later = seen + 1; seen != NONE && later <= order->reach[seen]; later++) {
        const uint32_t write = order->writer[later];
        if (evidence_acknowledged_before(judge->evidence, write, after))
            collect_read(judge->collector, PHENOMENON_LOST_WRITE, read, write,
                         judge->evidence->ops[write].value);
    }
}

void judge_final_reads(const struct evidence *evidence, const struct version_order *order,
                       const struct lists *lists, struct collector *collector)
{
    struct judge judge = {.evidence = evidence, .order = order, .collector = collector};
    for (uint32_t id = 0; id < evidence->txn_count; id++) {
        const struct txn *txn = &evidence->txns[id];
        if (!txn->final || txn->outcome != OUTCOME_COMMITTED)
            continue;
        const uint32_t after = evidence_final_bound(evidence, id);
        for (uint32_t read = txn->first_op; read < txn->first_op + txn->op_count; read++) {
            const struct op *op = &evidence->ops[read];
            if (op->result == RESULT_VALUE)
                judge_register(&judge, read, after);
            else if (op->result == RESULT_LIST && !(lists->flags[op->cell] & LIST_HAS_DUPLICATE))
                note_list(&judge, read, after);
        }
    }
    if (judge.keys)
        judge_appends(&judge);
    free(judge.keys);
    free(judge.shown);
    vector_free(&judge.reads);
}
