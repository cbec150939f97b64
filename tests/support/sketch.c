#include "tests/support/sketch.h"

#include <string.h>

enum { NEVER = 1000000, PREDICATE_KEYS = 2 };

struct write {
    int key, value, txn, made_at;
    enum sketch_kind kind;
};

/* The store, and how it behaves in this history. */
struct player {
    struct sketch *sketch;
    struct random *random;
    double dirty, stale, corrupt;
    bool snapshots, locks, waits_for_commit;
    struct write writes[SKETCH_TXNS * SKETCH_OPS];
    int write_count, now, place, jitter;
    int next[SKETCH_TXNS], begun_at[SKETCH_TXNS], committed_at[SKETCH_TXNS],
        aborted_at[SKETCH_TXNS];
    bool done[SKETCH_TXNS];
};

static int pick(struct player *player, int bound)
{
    return (int)random_below(player->random, (uint32_t)bound);
}

static bool chance(struct player *player, double probability)
{
    return random_chance(player->random, probability);
}

static void plan(struct player *player, enum sketch_workload workload)
{
    struct sketch *sketch = player->sketch;
    const int keys = 1 + pick(player, workload == SKETCH_PREDICATES ? 2 : SKETCH_KEYS);
    const int longest = 2 + pick(player, 3);
    const bool timed = workload != SKETCH_REGISTERS && chance(player, 0.8);
    int values[SKETCH_KEYS] = {0}, rows = 0;
    sketch->count = 2 + pick(player, 5);
    for (int i = 0; i < sketch->count; i++) {
        struct sketch_txn *txn = &sketch->txns[i];
        txn->count = 1 + pick(player, longest);
        txn->timed = timed && !chance(player, 0.03);
        txn->client = -1;
        for (int j = 0; j < txn->count; j++) {
            struct sketch_op *op = &txn->ops[j];
            op->key = pick(player, keys);
            op->kind = chance(player, 0.5) && (!sketch->registers || values[op->key] < 4)
                           ? SKETCH_WRITE
                           : SKETCH_READ;
            if (workload != SKETCH_PREDICATES || chance(player, 0.3)) {
                op->value = op->kind == SKETCH_WRITE ? ++values[op->key] : 0;
                op->rewrites = !op->value && !sketch->registers && chance(player, 0.1);
                continue;
            }
            op->key = SKETCH_PREDICATE + pick(player, PREDICATE_KEYS);
            op->kind = op->kind == SKETCH_READ || rows == 6 ? SKETCH_SCAN
                       : chance(player, 0.6)                ? SKETCH_ENTER
                                                            : SKETCH_LEAVE;
            op->value = op->kind == SKETCH_SCAN ? 0 : ++rows;
            op->count_only = op->kind == SKETCH_SCAN && chance(player, 0.2);
            op->deletes = op->kind == SKETCH_SCAN && chance(player, 0.05);
            op->partial = op->kind == SKETCH_SCAN && !op->deletes && chance(player, 0.1);
        }
    }
}

static void install(struct player *player, int txn, const struct sketch_op *op)
{
    player->writes[player->write_count++] =
        (struct write){op->key, op->value, txn, player->now, op->kind};
}

static void add_value(struct sketch_list *list, int value)
{
    if (list->length < SKETCH_VALUES)
        list->values[list->length++] = value;
}

static int find_value(const struct sketch_list *list, int value)
{
    for (int i = 0; i < list->length; i++)
        if (list->values[i] == value)
            return i;
    return -1;
}

static void remove_at(struct sketch_list *list, int at)
{
    memmove(&list->values[at], &list->values[at + 1], sizeof(int) * (size_t)(--list->length - at));
}

static void corrupt(struct player *player, struct sketch_op *op)
{
    struct sketch_list *list = &op->list;
    const int at = list->length ? pick(player, list->length) : -1, way = pick(player, 4);
    const int value = 1 + pick(player, 5);
    if (way == 0 || at < 0) {
        add_value(list, value);
    } else if (way == 1) {
        remove_at(list, at);
    } else {
        const int moved = list->values[at];
        remove_at(list, at);
        add_value(list, moved);
    }
}

/* Turns the crossings that a scan saw into the rows that it found. */
static void find_rows(const struct sketch *sketch, struct sketch_op *scan)
{
    const struct sketch_list crossed = scan->list;
    scan->list.length = 0;
    for (int i = 0; i < sketch->count; i++)
        for (int j = 0; j < sketch->txns[i].count; j++) {
            const struct sketch_op *op = &sketch->txns[i].ops[j];
            if (op->key == scan->key && op->kind > SKETCH_SCAN &&
                (find_value(&crossed, op->value) >= 0) == (op->kind == SKETCH_ENTER))
                add_value(&scan->list, op->value);
        }
}

static void perform_read(struct player *player, int id, int index)
{
    struct sketch_txn *txn = &player->sketch->txns[id];
    struct sketch_op *op = &txn->ops[index];
    const bool dirty = chance(player, player->dirty), undone = dirty && chance(player, 0.2);
    int at = player->snapshots ? player->begun_at[id] : player->now;
    if (chance(player, player->stale))
        at = pick(player, at + 1);
    int last = -1; /* the list ends with the last write that is visible */
    for (int i = 0; i < player->write_count; i++) {
        const struct write *write = &player->writes[i];
        if (write->key == op->key &&
            (write->txn == id || (dirty ? write->made_at : player->committed_at[write->txn]) <= at))
            last = i;
    }
    for (int i = 0; i <= last; i++) {
        const struct write *write = &player->writes[i];
        const bool visible =
            write->txn == id || player->committed_at[write->txn] <= at ||
            (dirty ? undone || player->aborted_at[write->txn] > at
                   : op->kind == SKETCH_READ && player->aborted_at[write->txn] == NEVER);
        if (write->key == op->key && visible)
            add_value(&op->list, write->value);
    }
    for (int i = 0; player->waits_for_commit && i < index; i++)
        if (txn->ops[i].key == op->key && txn->ops[i].value)
            add_value(&op->list, txn->ops[i].value);
    if (op->kind == SKETCH_SCAN)
        find_rows(player->sketch, op);
    if (op->partial && op->list.length && chance(player, 0.5))
        remove_at(&op->list, pick(player, op->list.length));
    if (chance(player, player->corrupt))
        corrupt(player, op);
}

static bool is_locked(const struct player *player, int txn, int key)
{
    for (int i = 0; i < player->write_count; i++) {
        const struct write *write = &player->writes[i];
        if (write->key == key && write->txn != txn && !player->done[write->txn])
            return true;
    }
    return false;
}

static void finish(struct player *player, int id, bool commits)
{
    struct sketch_txn *txn = &player->sketch->txns[id];
    txn->answered_count = player->next[id];
    txn->end_sent = player->now - pick(player, player->jitter);
    txn->end_answered = player->now + pick(player, player->jitter);
    txn->outcome = commits ? SKETCH_OK : SKETCH_FAIL;
    if (!txn->final && !player->sketch->registers && chance(player, 0.12))
        txn->outcome = chance(player, 0.7) ? SKETCH_INFO : SKETCH_LOST;
    txn->timed &= txn->outcome != SKETCH_LOST;
    txn->completed = txn->outcome == SKETCH_LOST ? NEVER : player->place++;
    *(commits ? &player->committed_at[id] : &player->aborted_at[id]) = player->now;
    for (int i = 0; commits && player->waits_for_commit && i < txn->count; i++)
        if (txn->ops[i].value)
            install(player, id, &txn->ops[i]);
    player->done[id] = true;
}

/* A client that is free takes the transaction, or a new one does. */
static void begin(struct player *player, int id)
{
    struct sketch *sketch = player->sketch;
    int client = pick(player, 3);
    for (int i = 0; i < sketch->count; i++)
        if (sketch->txns[i].client == client &&
            (!player->done[i] || sketch->txns[i].outcome == SKETCH_LOST))
            client = 3 + id;
    sketch->txns[id].client = client;
    sketch->txns[id].invoked = player->place++;
    player->begun_at[id] = player->now;
}

static void step(struct player *player, int id)
{
    struct sketch_txn *txn = &player->sketch->txns[id];
    player->now += 2;
    if (txn->client < 0)
        begin(player, id);
    if (player->next[id] == txn->count) {
        finish(player, id, txn->final || !chance(player, 0.15));
        return;
    }
    struct sketch_op *op = &txn->ops[player->next[id]];
    if ((op->value && player->locks && is_locked(player, id, op->key)) ||
        (!txn->final && chance(player, 0.02))) {
        finish(player, id, false);
        return;
    }
    op->sent = player->now - pick(player, player->jitter);
    op->answered = player->now + pick(player, player->jitter);
    if (!op->value)
        perform_read(player, id, player->next[id]);
    else if (!player->waits_for_commit)
        install(player, id, op);
    player->next[id]++;
}

static void read_everything(struct player *player)
{
    struct sketch *sketch = player->sketch;
    const int id = sketch->count++;
    struct sketch_txn *txn = &sketch->txns[id];
    *txn = (struct sketch_txn){.count = SKETCH_KEYS,
                               .timed = sketch->txns[0].timed,
                               .final = chance(player, 0.7),
                               .client = -1};
    for (int key = 0; key < SKETCH_KEYS; key++)
        txn->ops[key].key = key;
    player->dirty = 0;
    player->stale /= 8;
    while (!player->done[id])
        step(player, id);
}

void sketch_generate(struct sketch *sketch, struct random *random, enum sketch_workload workload)
{
    memset(sketch, 0, sizeof *sketch);
    sketch->registers = workload == SKETCH_REGISTERS;
    struct player player = {.sketch = sketch, .random = random, .now = 10};
    player.dirty = sketch->registers || chance(&player, 0.6) ? 0 : random_unit(random);
    player.stale = chance(&player, 0.6) ? 0 : random_unit(random) / 2;
    player.corrupt = chance(&player, 0.9) ? 0 : 0.2;
    player.snapshots = chance(&player, 0.4);
    player.locks = chance(&player, 0.4);
    player.waits_for_commit = chance(&player, sketch->registers ? 0.9 : 0.3);
    player.jitter = 1 + pick(&player, 6);
    sketch->buffered_writes = player.waits_for_commit && chance(&player, 0.7);
    sketch->dirty_reads_expected = chance(&player, 0.2);
    for (int i = 0; i < SKETCH_TXNS; i++)
        player.committed_at[i] = player.aborted_at[i] = NEVER;
    plan(&player, workload);
    const double stays = random_unit(random) * 0.8;
    for (int left = sketch->count, id = 0; left;) {
        if (player.done[id] || !chance(&player, stays))
            id = pick(&player, sketch->count);
        if (player.done[id])
            continue;
        step(&player, id);
        left -= player.done[id];
    }
    if (chance(&player, 0.6))
        read_everything(&player);
}

bool sketch_is_answered(const struct sketch_txn *txn, int op)
{
    return op < txn->answered_count && (txn->outcome == SKETCH_OK || txn->timed);
}

static void write_op(struct text *text, const struct sketch *sketch, const struct sketch_op *op,
                     bool answered)
{
    static const char *const names[] = {"r", "append", "scan", "enter", "leave"};
    text_format(text, "[\"%s\",%d,", sketch->registers && op->value ? "w" : names[op->kind],
                op->key);
    if (op->value) {
        text_add_integer(text, op->value);
    } else if (!answered || (sketch->registers && !op->list.length)) {
        text_add(text, "null");
    } else if (op->count_only || sketch->registers) {
        text_add_integer(text,
                         op->count_only ? op->list.length : op->list.values[op->list.length - 1]);
    } else {
        text_add_char(text, '[');
        for (int i = 0; i < op->list.length; i++)
            text_format(text, i ? ",%d" : "%d", op->list.values[i]);
        text_add_char(text, ']');
    }
    text_add_char(text, ']');
}

static void write_event(struct text *text, const struct sketch *sketch, int id, bool completion)
{
    static const char *const types[] = {"ok", "fail", "info"};
    const struct sketch_txn *txn = &sketch->txns[id];
    text_format(text, "{\"type\":\"%s\",\"process\":%d,\"txn-id\":%d,\"value\":[",
                completion ? types[txn->outcome] : "invoke", txn->client, id);
    for (int i = 0; i < txn->count; i++) {
        text_add(text, i ? "," : "");
        write_op(text, sketch, &txn->ops[i], completion && i < txn->answered_count);
    }
    text_add(text, "],\"sql-forms\":[");
    for (int i = 0; i < txn->count; i++)
        text_format(text, "%s\"%s\"", i ? "," : "",
                    txn->ops[i].deletes    ? "delete"
                    : txn->ops[i].partial  ? "partial"
                    : txn->ops[i].rewrites ? "same-value"
                    : txn->ops[i].locks    ? "for-share"
                    : txn->ops[i].joined   ? "joined"
                                           : "plain");
    text_add(text, txn->final ? "],\"final\":true" : "]");
    if (completion && txn->timed) {
        text_add(text, ",\"times\":[");
        for (int i = 0; i < txn->answered_count; i++)
            text_format(text, "[%d,%d],", txn->ops[i].sent, txn->ops[i].answered);
        text_format(text, "[%d,%d]]", txn->end_sent, txn->end_answered);
    }
    text_add(text, "}\n");
}

void sketch_write(struct text *text, const struct sketch *sketch)
{
    text_format(text,
                "{\"type\":\"info\",\"process\":\"nemesis\",\"popcheck-header\":[[\"buffered-"
                "writes\",\"%s\"],"
                "[\"promised\",\"%s\"]]}\n",
                sketch->buffered_writes ? "true" : "false",
                sketch->dirty_reads_expected ? "read-uncommitted" : "serializable");
    for (int place = 0; place < 2 * sketch->count; place++)
        for (int id = 0; id < sketch->count; id++)
            if (sketch->txns[id].invoked == place || sketch->txns[id].completed == place)
                write_event(text, sketch, id, sketch->txns[id].completed == place);
}
