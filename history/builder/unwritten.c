/* A stand-in makes one write, has an unknown outcome, and has no place in time or in a client's
 * order. The real writers, cut into single writes and without their reads, would be just that. To
 * cut a transaction so only takes constraints away, so an anomaly of the excerpt with its stand-ins
 * is one of the whole history.
 *
 * A list shows where such a write stands, but a register does not. So an excerpt's register takes
 * the value as its initial one instead, if nothing in the file speaks against that. */
#include "history/builder/unwritten.h"

#include <inttypes.h>

struct write {
    uint32_t key;
    atom value;
};

/* What the file shows of one register. */
struct start {
    atom value;    /* the first that nobody wrote, or nil */
    bool disputed; /* something else may have come before it */
    bool read_as_nil;
    uint32_t first_writer; /* that committed, or NONE */
    uint32_t read_after;   /* how many had completed before its first reader began */
};

struct settler {
    const struct unwritten *rules;
    struct history *history;
    VECTOR(struct write) writes; /* the file's own, and then those from outside */
    struct map by_hash;
    struct start *starts;
    bool any_repeat;
};

void unwritten_state_initial(struct unwritten *rules, atom key, atom value)
{
    if (map_add(&rules->stated, (uint64_t)key, (uint32_t)rules->initial_values.count) == NONE)
        vector_push(&rules->initial_values, value);
    else
        rules->initial_values.items[map_get(&rules->stated, (uint64_t)key)] = value;
}

void unwritten_free(struct unwritten *rules)
{
    map_free(&rules->stated);
    vector_free(&rules->initial_values);
}

/* Also gives the hash under which the write is or would be filed. */
static bool is_written(const struct settler *settler, uint32_t key, atom value, uint64_t *hash)
{
    for (*hash = (uint64_t)value * 0x9e3779b97f4a7c15U + key * 0xc2b2ae3d27d4eb4fU;; ++*hash) {
        const uint32_t id = map_get(&settler->by_hash, *hash);
        if (id == NONE)
            return false;
        if (settler->writes.items[id].key == key && settler->writes.items[id].value == value)
            return true;
    }
}

/* False if it is there already. */
static bool add_write(struct settler *settler, uint32_t key, atom value)
{
    uint64_t hash;
    if (is_written(settler, key, value, &hash))
        return false;
    map_add(&settler->by_hash, hash, (uint32_t)settler->writes.count);
    vector_push(&settler->writes, (struct write){key, value});
    return true;
}

/* A writer whose invocation is missing began before the file does, beside the unseen ones. */
static void note_writes(struct settler *settler)
{
    const struct history *history = settler->history;
    bool any_invoked = false;
    for (size_t id = 0; id < history->txns.count; id++)
        any_invoked |= history->txns.items[id].invoked;
    for (uint32_t id = 0; id < history->txns.count; id++) {
        const struct txn *txn = &history->txns.items[id];
        for (uint32_t i = txn->first_op; i < txn->first_op + txn->op_count; i++) {
            const struct op *op = &history->ops.items[i];
            struct start *start = &settler->starts[op->key];
            if (op_kind_reads(op->kind))
                continue;
            settler->any_repeat |= !add_write(settler, op->key, op->value);
            start->disputed |= any_invoked && !txn->invoked && txn->outcome != OUTCOME_ABORTED;
            if (txn->outcome == OUTCOME_COMMITTED && start->first_writer == NONE)
                start->first_writer = id;
        }
    }
}

static bool is_stated(const struct settler *settler, const struct op *op)
{
    const struct unwritten *rules = settler->rules;
    const uint32_t place =
        map_get(&rules->stated, (uint64_t)settler->history->keys.items[op->key].name);
    return (rules->zero_is_initial && op->value == 0) ||
           (place != NONE && rules->initial_values.items[place] == op->value);
}

static void note_reads(struct settler *settler, const struct txn *txn)
{
    /* Even without an invocation, a transaction began after its client's last one. */
    const uint32_t after = txn->invoked || txn->previous == NONE ? txn->after : txn->previous + 1;
    for (uint32_t i = txn->first_op; i < txn->first_op + txn->op_count; i++) {
        struct op *op = &settler->history->ops.items[i];
        struct start *start = &settler->starts[op->key];
        uint64_t hash;
        if (op->result != RESULT_VALUE || is_written(settler, op->key, op->value, &hash))
            continue;
        if (is_stated(settler, op))
            op->value = ATOM_NIL;
        if (start->value == ATOM_NIL)
            start->value = op->value;
        start->read_as_nil |= op->value == ATOM_NIL;
        start->disputed |= op->value != start->value;
        start->read_after = after < start->read_after ? after : start->read_after;
    }
}

static bool is_initial(const struct unwritten *rules, const struct start *start)
{
    if (start->value == ATOM_NIL || start->read_as_nil)
        return false;
    if (!rules->excerpt)
        return rules->first_is_initial && !rules->state_is_given;
    return rules->unbroken && !start->disputed && start->first_writer >= start->read_after;
}

/* Returns how many registers were given an initial value. */
static uint64_t settle_registers(struct settler *settler)
{
    struct history *history = settler->history;
    for (size_t id = 0; id < history->txns.count; id++)
        note_reads(settler, &history->txns.items[id]);
    for (size_t i = 0; i < history->ops.count; i++) {
        struct op *op = &history->ops.items[i];
        const struct start *start = &settler->starts[op->key];
        if (op->result != RESULT_VALUE || op->value == ATOM_NIL)
            continue;
        if (op->value == start->value && is_initial(settler->rules, start))
            op->value = ATOM_NIL;
        else
            add_write(settler, op->key, op->value);
    }
    uint64_t count = 0;
    for (size_t key = 0; key < history->keys.count; key++)
        count += is_initial(settler->rules, &settler->starts[key]);
    return count;
}

static void settle_lists(struct settler *settler)
{
    const struct history *history = settler->history;
    uint32_t *keys = memory_ids(history->cells.count);
    for (uint32_t key = 0; key < history->keys.count; key++)
        if (history->keys.items[key].root != NONE)
            keys[history->keys.items[key].root] = key;
    for (size_t i = 0; i < history->cells.count; i++) {
        const struct cell *cell = &history->cells.items[i];
        if (cell->parent != NONE)
            add_write(settler, keys[i] = keys[cell->parent], cell->value);
    }
    free(keys);
}

static bool add_stand_ins(const struct settler *settler, size_t first, struct store *store,
                          uint32_t client, struct error *error)
{
    struct history *history = settler->history;
    struct txn txn = {.invoked_at = TIME_UNKNOWN,
                      .finished_at = TIME_UNKNOWN,
                      .client = client,
                      .previous = NONE,
                      .outcome = OUTCOME_UNKNOWN,
                      .invoked = true};
    struct event event = {0};
    bool good = true;
    for (size_t i = first; good && i < settler->writes.count; i++) {
        const struct key *key = &history->keys.items[settler->writes.items[i].key];
        event_reset(&event);
        event_add_op(&event, key->type == KEY_LIST ? OP_APPEND : OP_WRITE, key->name,
                     settler->writes.items[i].value);
        txn.number = -(int64_t)++history->stand_ins;
        good = store_txn(store, &txn, &event, error);
    }
    event_free(&event);
    return good;
}

/* In a format that allows no repeat, the builder refuses one with its line. */
static bool check_values_are_unique(const struct settler *settler, struct error *error)
{
    const struct history *history = settler->history;
    const bool allowed = history->may_repeat || header_get(&history->header, HEADER_REPEATS);
    return !(settler->rules->repeats || (allowed && settler->any_repeat)) ||
           error_set(error, ERROR_INPUT,
                     "a value may be written to a key twice here, so any read of an excerpt or of "
                     "one client's log may have seen a write outside it; check the whole history");
}

static void warn(struct history *history, uint64_t initial, uint64_t unplaced)
{
    if (history->stand_ins)
        header_warn(&history->header,
                    "Each value that nobody in the excerpt wrote (%" PRIu32
                    " in all) is put down to an unseen transaction with a negative number.%s",
                    history->stand_ins,
                    unplaced ? " In a register such a write may have come at any time, so an "
                               "anomaly that needs it to come first is not found."
                             : "");
    if (initial)
        header_warn(&history->header,
                    "In %" PRIu64 " of the registers, a value that nobody in the excerpt wrote is "
                    "taken as the state before it, and shown as nil. If it was written later, a "
                    "violation may be false.",
                    initial);
}

static void warn_of_logs(struct history *history, uint64_t initial, uint64_t unplaced)
{
    if (initial)
        header_warn(&history->header,
                    "In %" PRIu64 " of the registers, a value that no log's transaction wrote is "
                    "taken as the state before the run, so a read of an aborted write may be "
                    "missed.",
                    initial);
    if (initial || unplaced)
        header_warn(&history->header, "A violation may be false if a client's log is cut or "
                                      "missing; --excerpt allows for that.");
}

bool unwritten_settle(const struct unwritten *rules, struct store *store, uint32_t client,
                      struct error *error)
{
    struct history *history = store->history;
    if (rules->excerpt && history->has_predicates)
        return error_set(error, ERROR_INPUT,
                         "a history with scans cannot be checked as an excerpt, since any row may "
                         "have been moved outside it");
    struct settler settler = {.rules = rules,
                              .history = history,
                              .starts =
                                  memory_resize(NULL, history->keys.count, sizeof(struct start))};
    for (size_t key = 0; key < history->keys.count; key++)
        settler.starts[key] = (struct start){ATOM_NIL, false, false, NONE, NONE};
    note_writes(&settler);
    const size_t own = settler.writes.count;
    const uint64_t initial = settle_registers(&settler), unplaced = settler.writes.count - own;
    settle_lists(&settler);
    const bool good = !rules->excerpt || (check_values_are_unique(&settler, error) &&
                                          add_stand_ins(&settler, own, store, client, error));
    if (rules->excerpt)
        warn(history, initial, unplaced);
    else if (rules->client_logs)
        warn_of_logs(history, initial, unplaced);
    vector_free(&settler.writes);
    map_free(&settler.by_hash);
    free(settler.starts);
    return good;
}
