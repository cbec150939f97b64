/* Plays a schedule on paper. Items are lists: a version holds every earlier write that had not been
 * rolled back when it was made, and each write appends its version's number. */
#include "history/builder/builder.h"
#include "history/schedule/schedule.h"

#include <string.h>

struct resting_row {
    uint32_t row, deleter; /* the first step that deletes by its predicate; it carries the seed */
};

struct player {
    const struct schedule *schedule;
    const struct step *steps;
    uint32_t count;
    uint32_t *versions;   /* for each write of an item, its number */
    uint32_t *aborted_at; /* for each step, the step that rolls its transaction back, or NONE */
    atom *names;
    VECTOR(struct resting_row) resting;
    struct builder *builder;
    struct event event;
    struct error *error;
};

static bool is_op(const struct step *step, enum op_kind kind, uint32_t key)
{
    return step->type == STEP_OP && step->kind == kind && step->key == key;
}

static bool refuse(const struct player *player, const struct step *step, const char *cause)
{
    return error_set(player->error, ERROR_INPUT, "%u:%u: %s%u %s", step->line, step->column,
                     player->schedule->names.items[step->key], step->version, cause);
}

static bool number_versions(struct player *player)
{
    uint32_t *latest = memory_zeroed(player->schedule->names.count, sizeof *latest);
    bool good = true;
    for (uint32_t i = 0; good && i < player->count; i++) {
        const struct step *step = &player->steps[i];
        if (!is_op(step, OP_APPEND, step->key))
            continue;
        if (step->version == 0)
            good = refuse(player, step, "is the initial version; number writes from 1");
        else if (step->version <= latest[step->key])
            good = refuse(player, step, "comes too late; writes stand in version order");
        player->versions[i] = latest[step->key] =
            step->version == NONE ? latest[step->key] + 1 : step->version;
    }
    free(latest);
    return good;
}

static void find_aborts(struct player *player)
{
    struct map aborts = {0};
    for (uint32_t i = player->count; i-- > 0;) {
        if (player->steps[i].type == STEP_ABORT)
            map_add(&aborts, player->steps[i].txn, i);
        player->aborted_at[i] = map_get(&aborts, player->steps[i].txn);
    }
    map_free(&aborts);
}

/* Gives `op` the list that the write at step `write` made. */
static void add_version(struct player *player, uint32_t write, struct event_op *op)
{
    event_begin_list(&player->event, op);
    for (uint32_t i = 0; write != NONE && i <= write; i++)
        if (is_op(&player->steps[i], OP_APPEND, player->steps[write].key) &&
            player->aborted_at[i] > write)
            event_add_value(&player->event, op, player->versions[i]);
}

static bool add_read(struct player *player, uint32_t at, struct event_op *op)
{
    const struct step *step = &player->steps[at];
    uint32_t write = NONE;
    for (uint32_t i = 0; i < player->count; i++)
        if (is_op(&player->steps[i], OP_APPEND, step->key) &&
            (step->version == NONE ? i < at && player->aborted_at[i] > at
                                   : player->versions[i] == step->version))
            write = i;
    if (write == NONE && step->version != NONE && step->version != 0)
        return refuse(player, step, "is read, but no step writes it");
    add_version(player, write, op);
    return true;
}

/* Whether a DELETE by the predicate stands in [from, at), and had not been rolled back by then. */
static bool is_swept(const struct player *player, uint32_t predicate, uint32_t from, uint32_t at)
{
    for (uint32_t i = from; i < at; i++)
        if (is_op(&player->steps[i], OP_SCAN, predicate) && player->steps[i].form == FORM_DELETE &&
            player->aborted_at[i] > at)
            return true;
    return false;
}

/* Whether the row that step `crossing` moves is in the predicate just before step `at`. */
static bool matches(const struct player *player, uint32_t crossing, uint32_t at)
{
    const struct step *step = &player->steps[crossing];
    const bool crossed = crossing < at && player->aborted_at[crossing] > at;
    return crossed == (step->kind == OP_ENTER) &&
           !is_swept(player, step->key, crossed ? crossing : 0, at);
}

static bool lists_row(const struct schedule *schedule, const struct step *scan, uint32_t row)
{
    for (uint32_t i = 0; i < scan->row_count; i++)
        if (schedule->rows.items[scan->first_row + i] == row)
            return true;
    return false;
}

/* A row that no step moves gives edges only if a DELETE by its predicate can take it. */
static void find_resting_rows(struct player *player)
{
    struct map known = {0}, deleters = {0};
    for (uint32_t i = 0; i < player->count; i++) {
        const struct step *step = &player->steps[i];
        if (is_op(step, OP_ENTER, step->key) || is_op(step, OP_LEAVE, step->key))
            map_add(&known, map_pair(step->key, step->row), 0);
        else if (is_op(step, OP_SCAN, step->key) && step->form == FORM_DELETE)
            map_add(&deleters, step->key, i);
    }
    for (const struct step *step = player->steps; step < player->steps + player->count; step++)
        for (uint32_t i = 0; i < step->row_count && map_get(&deleters, step->key) != NONE; i++) {
            const uint32_t row = player->schedule->rows.items[step->first_row + i];
            if (map_add(&known, map_pair(step->key, row), 0) == NONE)
                vector_push(&player->resting,
                            (struct resting_row){row, map_get(&deleters, step->key)});
        }
    map_free(&known);
    map_free(&deleters);
}

static void add_scan(struct player *player, uint32_t at, struct event_op *op)
{
    const struct step *scan = &player->steps[at];
    event_begin_list(&player->event, op);
    for (uint32_t i = 0; i < player->count; i++) {
        const struct step *step = &player->steps[i];
        if ((is_op(step, OP_ENTER, scan->key) || is_op(step, OP_LEAVE, scan->key)) &&
            (scan->has_rows ? lists_row(player->schedule, scan, step->row)
                            : matches(player, i, at)))
            event_add_value(&player->event, op, player->names[step->row]);
    }
    const bool swept = is_swept(player, scan->key, 0, at);
    for (size_t i = 0; i < player->resting.count; i++) {
        const struct resting_row resting = player->resting.items[i];
        if (player->steps[resting.deleter].key == scan->key &&
            (scan->has_rows ? lists_row(player->schedule, scan, resting.row) : !swept))
            event_add_value(&player->event, op, player->names[resting.row]);
    }
}

/* Steps count from 1; both halves of a move share an instant. */
static struct span instant(const struct player *player, uint32_t at)
{
    const struct step *step = &player->steps[at];
    const int64_t time = at + (step->type != STEP_OP || step->form != FORM_JOINED);
    return (struct span){time, time};
}

/* Adds an event with all operations of the transaction that step `at` belongs to. */
static bool add_event(struct player *player, uint32_t at, enum event_type type)
{
    struct event *event = &player->event;
    event_reset(event);
    event->type = type;
    event->txn = event->client = player->steps[at].txn;
    event->end = type == EVENT_OPEN ? (struct span){TIME_NEVER, TIME_NEVER} : instant(player, at);
    event->time = event->end.sent;
    for (uint32_t i = 0; i < player->count; i++) {
        const struct step *step = &player->steps[i];
        if (step->txn != player->steps[at].txn || step->type != STEP_OP)
            continue;
        const bool crosses = step->kind == OP_ENTER || step->kind == OP_LEAVE;
        struct event_op *op =
            event_add_op(event, step->kind, player->names[step->key],
                         crosses ? player->names[step->row] : player->versions[i]);
        op->form = step->form;
        op->time = instant(player, i);
        if (step->kind == OP_SCAN && type != EVENT_INVOKE)
            add_scan(player, i, op);
        else if (step->kind == OP_READ && type != EVENT_INVOKE && !add_read(player, i, op))
            return false;
    }
    for (size_t i = 0; i < player->resting.count; i++) {
        const struct resting_row resting = player->resting.items[i];
        const struct step *deleter = &player->steps[resting.deleter];
        if (deleter->txn == player->steps[at].txn)
            event_add_op(event, OP_SEED, player->names[deleter->key], player->names[resting.row])
                ->time = instant(player, resting.deleter);
    }
    event->timed = type != EVENT_INVOKE;
    event->answered = event->ops.count;
    return builder_add_event(player->builder, event, player->steps[at].line, player->error);
}

static bool check_crossings(const struct player *player)
{
    struct map crossed = {0};
    bool good = true;
    for (uint32_t i = 0; good && i < player->count; i++) {
        const struct step *step = &player->steps[i];
        if ((is_op(step, OP_ENTER, step->key) || is_op(step, OP_LEAVE, step->key)) &&
            map_add(&crossed, map_pair(step->key, step->row), i) != NONE)
            good = error_set(player->error, ERROR_INPUT,
                             "%u:%u: %s crosses %s twice; a row may enter or leave a predicate "
                             "only once",
                             step->line, step->column, player->schedule->names.items[step->row],
                             player->schedule->names.items[step->key]);
    }
    map_free(&crossed);
    return good;
}

static bool play(struct player *player)
{
    struct map begun = {0}, ended = {0};
    bool good = true;
    for (uint32_t i = 0; good && i < player->count; i++) {
        const struct step *step = &player->steps[i];
        if (map_add(&begun, step->txn, i) == NONE)
            good = add_event(player, i, EVENT_INVOKE);
        if (step->type != STEP_OP) {
            map_add(&ended, step->txn, i);
            good = good && add_event(player, i, step->type == STEP_COMMIT ? EVENT_OK : EVENT_FAIL);
        } else if (step->kind == OP_APPEND) {
            struct event_op version;
            event_reset(&player->event);
            add_version(player, i, &version);
            builder_add_version(player->builder, player->names[step->key],
                                player->event.values.items, version.length);
        }
    }
    for (uint32_t i = 0; good && i < player->count; i++)
        if (map_add(&ended, player->steps[i].txn, i) == NONE)
            good = add_event(player, i, EVENT_OPEN);
    map_free(&begun);
    map_free(&ended);
    return good;
}

struct history *schedule_history(const struct schedule *schedule, struct error *error)
{
    struct player player = {
        .schedule = schedule,
        .steps = schedule->steps.items,
        .count = (uint32_t)schedule->steps.count,
        .versions = memory_zeroed(schedule->steps.count, sizeof(uint32_t)),
        .aborted_at = memory_ids(schedule->steps.count),
        .names = memory_zeroed(schedule->names.count, sizeof(atom)),
        .builder = builder_create("schedule"),
        .error = error,
    };
    struct history *history = builder_history(player.builder);
    history->from_schedule = true;
    for (size_t i = 0; i < schedule->names.count; i++)
        player.names[i] =
            symbols_intern(&history->symbols, SYMBOL_KEYWORD, schedule->names.items[i],
                           strlen(schedule->names.items[i]));
    find_aborts(&player);
    find_resting_rows(&player);
    if (number_versions(&player) && check_crossings(&player) && play(&player)) {
        history = builder_finish(player.builder, error);
    } else {
        builder_free(player.builder);
        history = NULL;
    }
    event_free(&player.event);
    free(player.versions);
    free(player.aborted_at);
    free(player.names);
    vector_free(&player.resting);
    return history;
}
