#include "workloads/reproduce/order.h"

enum { WORDS = MOST_REPLAY_STEPS / 64 };

/* Steps go by their places in `steps`. */
struct sorter {
    const struct history *history;
    const struct replay_step *steps;
    uint32_t count;
    bool timed, dirty;
    uint64_t later[MOST_REPLAY_STEPS][WORDS]; /* for each step, all that must follow it */
};

static bool precedes(const struct sorter *sorter, uint32_t a, uint32_t b)
{
    return sorter->later[a][b / 64] >> b % 64 & 1;
}

/* Either may be NONE. */
static void wish(struct sorter *sorter, uint32_t a, uint32_t b)
{
    if (a == NONE || b == NONE || a == b || precedes(sorter, a, b) || precedes(sorter, b, a))
        return;
    for (uint32_t i = 0; i < sorter->count; i++) {
        if (i != a && !precedes(sorter, i, a))
            continue;
        sorter->later[i][b / 64] |= UINT64_C(1) << b % 64;
        for (size_t word = 0; word < WORDS; word++)
            sorter->later[i][word] |= sorter->later[b][word];
    }
}

/* The places of one side of a dependency; any may be NONE. */
struct side {
    uint32_t first, op, end;
};

static struct side find_side(const struct sorter *sorter, uint32_t txn, uint32_t op)
{
    struct side side = {NONE, NONE, NONE};
    const uint32_t statement = op == NONE ? NONE : history_statement_of(sorter->history, op);
    for (uint32_t i = 0; i < sorter->count; i++) {
        if (sorter->steps[i].txn != txn)
            continue;
        side.first = side.first == NONE ? i : side.first;
        if (sorter->steps[i].op == NONE)
            side.end = i;
        else if (sorter->steps[i].op == statement && !sorter->steps[i].anchor)
            side.op = i;
    }
    return side;
}

enum need {
    NEED_CAUSE,     /* a write comes before what builds on it */
    NEED_CLOSED,    /* and so does its commit */
    NEED_OPEN,      /* or else that comes after */
    NEED_SNAPSHOT,  /* a reader starts before the commit that it missed */
    NEED_ANY_LEVEL, /* whichever statement takes the snapshot, and even with dirty reads */
    /* A reader ends before the write that it missed. It comes last, as an edge also counts as
     * closed while a COMMIT is only under way. */
    NEED_CLOSED_READ,
};

static void wish_for_any_level(struct sorter *sorter, const struct dependency *dependency,
                               struct side from, struct side to)
{
    if (dependency->type == EDGE_RW) {
        wish(sorter, from.op, to.op);
        for (uint32_t i = from.first; from.op != NONE && i <= from.op; i++)
            wish(sorter, i, to.end);
    } else if (!dependency->open) {
        for (uint32_t i = to.first; to.op != NONE && i <= to.op; i++)
            wish(sorter, from.end, i);
    }
}

static void wish_for(struct sorter *sorter, const struct dependency *dependency, enum need need)
{
    const struct side from = find_side(sorter, dependency->from, dependency->from_op);
    const struct side to = find_side(sorter, dependency->to, dependency->to_op);
    const bool missed = dependency->type == EDGE_RW;
    if (dependency->type > EDGE_RW)
        wish(sorter, from.end, to.op == NONE ? to.first : to.op);
    else if (need == NEED_CAUSE && (!missed || sorter->dirty))
        wish(sorter, from.op, to.op);
    else if (need == (missed ? NEED_CLOSED_READ : NEED_CLOSED) && !dependency->open)
        wish(sorter, from.end, to.op);
    else if (need == NEED_OPEN && dependency->open)
        wish(sorter, to.op, from.end);
    else if (need == NEED_SNAPSHOT && missed)
        wish(sorter, from.first, to.end);
    else if (need == NEED_ANY_LEVEL)
        wish_for_any_level(sorter, dependency, from, to);
}

/* `named` says that they are a witness's edges, whose timing decides its name. */
static void wish_for_all(struct sorter *sorter, const dependency_vector *dependencies, bool named)
{
    const struct dependency *all = dependencies->items;
    for (enum need need = NEED_CAUSE; need <= (named ? NEED_CLOSED_READ : NEED_ANY_LEVEL); need++) {
        for (size_t i = 0; i < dependencies->count; i++)
            wish_for(sorter, &all[i], need);
        /* Of two open edges, the one formed earlier leads the name. */
        if (need == NEED_OPEN && named && dependencies->count == 2 && all[1].open)
            wish(sorter, find_side(sorter, all[0].to, all[0].to_op).op,
                 find_side(sorter, all[1].to, all[1].to_op).op);
    }
}

static bool shows_write(const struct history *history, uint32_t read, uint32_t write)
{
    const struct op *op = &history->ops.items[read];
    if (op->result != RESULT_LIST)
        return history->sources && history->sources[read] == write;
    uint32_t cell = op->cell;
    while (cell != NONE && history->cells.items[cell].writer != write)
        cell = history->cells.items[cell].parent;
    return cell != NONE;
}

static void derive_dependency(const struct sorter *sorter, struct replay_step read,
                              struct replay_step write, dependency_vector *derived)
{
    const struct history *history = sorter->history;
    const struct op *reading = &history->ops.items[read.op];
    const struct op *writing = &history->ops.items[write.op];
    if (read.anchor || reading->key != writing->key || op_kind_reads(writing->kind) ||
        reading->result == RESULT_NONE || reading->result == RESULT_COUNT)
        return;
    const bool early = sorter->timed && history_op_time(history, read.op).answered <
                                            history_end_time(history, write.txn).sent;
    const bool dirty = early || history->txns.items[write.txn].outcome == OUTCOME_ABORTED;
    if (shows_write(history, read.op, write.op) != (writing->kind == OP_LEAVE))
        vector_push(derived, (struct dependency){EDGE_WR, write.txn, read.txn, write.op, read.op,
                                                 dirty, ATOM_NIL});
    else
        vector_push(derived, (struct dependency){EDGE_RW, read.txn, write.txn, read.op, write.op,
                                                 false, ATOM_NIL});
}

/* The witness's edges, and then that every other read sees what it saw. */
static void wish_for_dependencies(struct sorter *sorter, const struct replay_goal *goal)
{
    wish_for_all(sorter, &goal->dependencies, true);
    dependency_vector derived = {0};
    for (const struct replay_step *read = sorter->steps; read < sorter->steps + sorter->count;
         read++)
        for (const struct replay_step *write = sorter->steps; write < sorter->steps + sorter->count;
             write++)
            if (read->txn != write->txn && read->op != NONE && write->op != NONE)
                derive_dependency(sorter, *read, *write, &derived);
    wish_for_all(sorter, &derived, false);
    vector_free(&derived);
}

/* Without statement times, positions among the completions stand in for the clock. */
static struct span span_of(const struct sorter *sorter, uint32_t place)
{
    const struct replay_step *step = &sorter->steps[place];
    if (!sorter->timed)
        return (struct span){2 * (int64_t)sorter->history->txns.items[step->txn].after,
                             2 * (int64_t)step->txn + 1};
    const struct span end = history_end_time(sorter->history, step->txn);
    const struct span own = step->op == NONE ? end : history_op_time(sorter->history, step->op);
    if (own.sent == TIME_UNKNOWN)
        return end;
    if (!step->anchor)
        return own;
    const struct txn *txn = &sorter->history->txns.items[step->txn];
    return (struct span){step->op == txn->first_op
                             ? txn->invoked_at
                             : history_op_time(sorter->history, step->op - 1).answered,
                         own.sent};
}

static void wish_for_clock(struct sorter *sorter)
{
    for (uint32_t a = 0; a < sorter->count; a++)
        for (uint32_t b = 0; b < sorter->count; b++)
            if (span_of(sorter, a).answered < span_of(sorter, b).sent)
                wish(sorter, a, b);
}

/* A statement that waited for a lock stands after the end that released it. */
static int64_t moment_of(const struct sorter *sorter, uint32_t place, enum ordering ordering)
{
    const struct span span = span_of(sorter, place);
    const bool ends = sorter->steps[place].op == NONE;
    if (!sorter->timed)
        return ends ? span.answered : span.sent;
    return ends || ordering == ORDER_AS_SENT ? span.sent : span.answered;
}

static uint32_t choose_next(const struct sorter *sorter, const bool *placed, enum ordering ordering)
{
    uint32_t best = NONE;
    for (uint32_t i = 0; i < sorter->count; i++) {
        bool ready = !placed[i];
        for (uint32_t j = 0; ready && j < sorter->count; j++)
            ready = placed[j] || !precedes(sorter, j, i);
        if (ready &&
            (best == NONE || moment_of(sorter, i, ordering) < moment_of(sorter, best, ordering)))
            best = i;
    }
    return best;
}

void order_steps(const struct replay_goal *goal, enum ordering ordering, replay_step_vector *steps)
{
    struct replay_step given[MOST_REPLAY_STEPS];
    struct sorter sorter = {.history = goal->history,
                            .steps = given,
                            .count = (uint32_t)steps->count,
                            .timed = true,
                            .dirty = ordering == ORDER_AS_DIRTY};
    for (uint32_t i = 0; i < sorter.count; i++) {
        given[i] = steps->items[i];
        sorter.timed = sorter.timed && goal->history->txns.items[given[i].txn].timed;
        if (i && given[i - 1].txn == given[i].txn)
            wish(&sorter, i - 1, i);
    }
    if (ordering == ORDER_AS_RECORDED)
        wish_for_clock(&sorter);
    if (ordering != ORDER_AS_SENT)
        wish_for_dependencies(&sorter, goal);
    bool placed[MOST_REPLAY_STEPS] = {false};
    for (uint32_t i = 0, next; (next = choose_next(&sorter, placed, ordering)) != NONE; i++) {
        placed[next] = true;
        steps->items[i] = given[next];
    }
}
