/* A slice is decided by its readers: transactions that keep all they did to the chosen keys. Any
 * other keeps only the writes that those saw. The witness's own are enough as a rule; else it
 * starts from all, and drops as many as it can. */
#include "workloads/reproduce/slice.h"

#include "history/builder/builder.h"

#include <string.h>

enum { MOST_TRIALS = 500 };

struct slicer {
    const struct replay_goal *goal;
    const struct history *history;
    bool *keys;          /* which are chosen */
    id_vector core;      /* readers that always stay */
    id_vector crossings; /* what a scan of the chosen predicates is judged against */
    struct map ops;      /* those of the slice being built */
    struct map has_txn;
    id_vector txns;
};

static void keep(struct slicer *slicer, uint32_t op)
{
    if (op == NONE || map_add(&slicer->ops, op, 0) != NONE)
        return;
    const uint32_t txn = history_txn_of(slicer->history, op);
    if (map_add(&slicer->has_txn, txn, 0) == NONE)
        vector_push(&slicer->txns, txn);
}

static void keep_reader(struct slicer *slicer, uint32_t id)
{
    const struct history *history = slicer->history;
    const struct txn *txn = &history->txns.items[id];
    if (map_add(&slicer->has_txn, id, 0) == NONE)
        vector_push(&slicer->txns, id);
    for (uint32_t i = txn->first_op; i < txn->first_op + txn->op_count; i++) {
        const struct op *op = &history->ops.items[i];
        if (!slicer->keys[op->key])
            continue;
        keep(slicer, i);
        if (op->result == RESULT_VALUE && history->sources)
            keep(slicer, history->sources[i]);
        for (uint32_t cell = op->result == RESULT_LIST ? op->cell : NONE; cell != NONE;
             cell = history->cells.items[cell].parent)
            keep(slicer, history->cells.items[cell].writer);
    }
}

static void trim_event(const struct slicer *slicer, uint32_t txn, struct event *event)
{
    const uint32_t first = slicer->history->txns.items[txn].first_op;
    size_t kept = 0, answered = 0;
    for (uint32_t i = 0; i < event->ops.count; i++) {
        if (map_get(&slicer->ops, first + i) == NONE)
            continue;
        struct event_op *op = &event->ops.items[kept++];
        *op = event->ops.items[i];
        if (op->form == FORM_JOINED && (i == 0 || map_get(&slicer->ops, first + i - 1) == NONE))
            op->form = op_form_alone(op->kind);
        answered += i < event->answered;
    }
    event->ops.count = kept;
    event->answered = answered;
}

/* An invocation, a completion or a fault, by its place among the history's completions. */
struct entry {
    uint32_t place;
    enum { ENTRY_FAULT, ENTRY_ABANDONED, ENTRY_INVOCATION, ENTRY_COMPLETION } type;
    uint32_t id;
};

typedef VECTOR(struct entry) entry_vector;

static int by_place(const void *a, const void *b)
{
    const struct entry *x = a, *y = b;
    if (x->place != y->place)
        return x->place < y->place ? -1 : 1;
    if (x->type != y->type)
        return x->type < y->type ? -1 : 1;
    return (x->id > y->id) - (x->id < y->id);
}

/* Faults come from the last that started before the slice did. */
static void list_entries(const struct slicer *slicer, entry_vector *entries)
{
    const struct history *history = slicer->history;
    uint32_t first = NONE, last = 0, fault = 0;
    for (size_t i = 0; i < slicer->txns.count; i++) {
        const uint32_t id = slicer->txns.items[i];
        const struct txn *txn = &history->txns.items[id];
        const struct entry start = {txn->after, txn->completed ? ENTRY_INVOCATION : ENTRY_ABANDONED,
                                    id};
        if (txn->invoked)
            vector_push(entries, start);
        if (txn->completed)
            vector_push(entries, (struct entry){id, ENTRY_COMPLETION, id});
        first = txn->after < first ? txn->after : first;
        last = id > last ? id : last;
    }
    const struct fault *faults = history->faults.items;
    for (uint32_t i = 0; i < history->faults.count && faults[i].after < first; i++)
        fault = faults[i].starts ? i : fault;
    for (; fault < history->faults.count && faults[fault].after <= last; fault++)
        vector_push(entries, (struct entry){faults[fault].after, ENTRY_FAULT, fault});
    if (entries->count)
        qsort(entries->items, entries->count, sizeof *entries->items, by_place);
}

static bool add_entry(const struct slicer *slicer, struct builder *builder, struct entry entry,
                      struct event *event, struct error *error)
{
    const struct history *history = slicer->history;
    if (entry.type == ENTRY_FAULT) {
        const struct fault *fault = &history->faults.items[entry.id];
        builder_add_fault(builder, fault->time, fault->starts, fault->text);
        return true;
    }
    const struct txn *txn = &history->txns.items[entry.id];
    const struct client *client = &history->clients.items[txn->client];
    if (client->endpoint)
        builder_add_client(builder, client->name, client->endpoint, client->connection);
    history_event(history, entry.id, entry.type == ENTRY_COMPLETION, event);
    trim_event(slicer, entry.id, event);
    return builder_add_event(builder, event, txn->line, error);
}

static struct history *build(const struct slicer *slicer, struct error *error)
{
    const struct symbols *symbols = &slicer->history->symbols;
    struct builder *builder = builder_create("the slice");
    struct history *slice = builder_history(builder);
    header_copy(&slice->header, &slicer->history->header);
    header_set(&slice->header, HEADER_WARNING,
               "This is a slice: only what proves one finding of a longer history.");
    for (size_t i = 0; i < symbols->all.count; i++)
        symbols_intern(&slice->symbols, symbols->all.items[i].kind, symbols->all.items[i].name,
                       strlen(symbols->all.items[i].name));
    entry_vector entries = {0};
    struct event event = {0};
    list_entries(slicer, &entries);
    bool good = true;
    for (size_t i = 0; good && i < entries.count; i++)
        good = add_entry(slicer, builder, entries.items[i], &event, error);
    event_free(&event);
    vector_free(&entries);
    if (good)
        return builder_finish(builder, error);
    builder_free(builder);
    return NULL;
}

/* The slice with the core and the readers but those in [from, to), if it is a good one. */
static struct history *try_slice(struct slicer *slicer, const id_vector *readers, size_t from,
                                 size_t to)
{
    map_clear(&slicer->ops);
    map_clear(&slicer->has_txn);
    slicer->txns.count = 0;
    for (size_t i = 0; i < slicer->crossings.count; i++)
        keep(slicer, slicer->crossings.items[i]);
    for (size_t i = 0; i < slicer->core.count; i++)
        keep_reader(slicer, slicer->core.items[i]);
    for (size_t i = 0; i < readers->count; i++)
        if (i < from || i >= to)
            keep_reader(slicer, readers->items[i]);
    struct error ignored;
    struct history *slice = build(slicer, &ignored);
    if (slice && slicer->goal->shows(slicer->goal->context, slice, true))
        return slice;
    history_free(slice);
    return NULL;
}

/* Tries without halves, then without quarters, and so on. */
static struct history *drop_readers(struct slicer *slicer, id_vector *readers, struct history *best)
{
    size_t trials = 0;
    for (size_t size = readers->count / 2 + 1; size; size /= 2)
        for (size_t from = 0; from < readers->count && trials++ < MOST_TRIALS;) {
            const size_t to = from + size < readers->count ? from + size : readers->count;
            struct history *smaller = try_slice(slicer, readers, from, to);
            if (!smaller) {
                from = to;
                continue;
            }
            history_free(best);
            best = smaller;
            memmove(&readers->items[from], &readers->items[to],
                    (readers->count - to) * sizeof *readers->items);
            readers->count -= to - from;
        }
    return best;
}

static struct history *slice_by_keys(struct slicer *slicer)
{
    const struct history *history = slicer->history;
    id_vector readers = {0};
    slicer->crossings.count = 0;
    for (uint32_t id = 0; id < history->ops.count; id++) {
        const struct op *op = &history->ops.items[id];
        if (!slicer->keys[op->key])
            continue;
        const uint32_t txn = history_txn_of(history, id);
        if (!readers.count || vector_last(&readers) != txn)
            vector_push(&readers, txn);
        if (op->kind > OP_SCAN || op->form == FORM_DELETE)
            vector_push(&slicer->crossings, id);
    }
    struct history *slice = try_slice(slicer, &readers, 0, readers.count);
    if (!slice && (slice = try_slice(slicer, &readers, 0, 0)))
        slice = drop_readers(slicer, &readers, slice);
    vector_free(&readers);
    return slice;
}

static void choose_core(struct slicer *slicer, const id_vector *ops)
{
    for (size_t i = 0; i < ops->count; i++) {
        slicer->keys[slicer->history->ops.items[ops->items[i]].key] = true;
        vector_push(&slicer->core, history_txn_of(slicer->history, ops->items[i]));
    }
}

struct history *slice_create(const struct replay_goal *goal, struct error *error)
{
    const struct history *history = goal->history;
    struct slicer slicer = {
        .goal = goal, .history = history, .keys = memory_zeroed(history->keys.count, sizeof(bool))};
    choose_core(&slicer, &goal->ops);
    choose_core(&slicer, &goal->support);
    for (size_t i = 0; i < goal->txns.count; i++)
        vector_push(&slicer.core, goal->txns.items[i]);
    struct history *slice = slice_by_keys(&slicer);
    if (!slice) {
        memset(slicer.keys, true, history->keys.count);
        slice = slice_by_keys(&slicer);
    }
    free(slicer.keys);
    vector_free(&slicer.core);
    vector_free(&slicer.crossings);
    vector_free(&slicer.txns);
    map_free(&slicer.ops);
    map_free(&slicer.has_txn);
    if (!slice)
        error_format(error, ERROR_ENVIRONMENT, "no part of the history shows the finding alone");
    return slice;
}
