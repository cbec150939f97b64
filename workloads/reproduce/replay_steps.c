#include "workloads/reproduce/replay_steps.h"

#include "workloads/probe/script.h"
#include "workloads/run/description.h"

enum { MOST_NEIGHBOURS = 8, MOST_OTHER_OPS = 16 };

/* Without statement times, any of them may have been. */
static bool was_answered(const struct history *history, const struct txn *txn, uint32_t op)
{
    return !txn->timed || history_op_time(history, op).sent != TIME_UNKNOWN;
}

static bool is_wanted(const struct replay_goal *goal, enum scope scope, uint32_t txn, uint32_t op)
{
    const struct history *history = goal->history;
    if (scope == SCOPE_WITNESS || !was_answered(history, &history->txns.items[txn], op))
        return false;
    return replay_goal_has_txn(goal, txn) || replay_goal_has_key(goal, history->ops.items[op].key);
}

static void add_txn(const struct replay_goal *goal, enum scope scope, uint32_t id,
                    replay_step_vector *steps)
{
    const struct history *history = goal->history;
    const struct txn *txn = &history->txns.items[id];
    const size_t start = steps->count;
    size_t others = 0;
    bool needs_anchor =
        scope != SCOPE_WITNESS && header_get(&history->header, DESCRIPTION_PREDICATES);
    for (uint32_t op = txn->first_op; !txn->final && op < txn->first_op + txn->op_count; op++) {
        const uint32_t statement = history_statement_of(history, op);
        if (history->ops.items[op].kind == OP_SEED ||
            (steps->count > start && vector_last(steps).op == statement))
            continue;
        if (!replay_goal_has_op(goal, op) &&
            (!is_wanted(goal, scope, id, op) || others++ >= MOST_OTHER_OPS))
            continue;
        if (needs_anchor && history->ops.items[op].kind == OP_SCAN) {
            vector_push(steps, (struct replay_step){id, op, true});
            needs_anchor = false;
        }
        vector_push(steps, (struct replay_step){id, statement, false});
    }
    if (steps->count > start)
        vector_push(steps, (struct replay_step){id, NONE, false});
}

static bool overlaps_witness(const struct replay_goal *goal, uint32_t id)
{
    const struct txn *txns = goal->history->txns.items;
    for (size_t i = 0; i < goal->txns.count; i++)
        if (id >= txns[goal->txns.items[i]].after && goal->txns.items[i] >= txns[id].after)
            return true;
    return false;
}

/* Returns whether it was new, had anything to add, and fitted. */
static bool add_neighbour(const struct replay_goal *goal, uint32_t id, replay_step_vector *steps)
{
    const size_t before = steps->count;
    size_t txns = 0;
    for (size_t i = 0; i < before; i++) {
        if (steps->items[i].txn == id)
            return false;
        txns += steps->items[i].op == NONE;
    }
    add_txn(goal, SCOPE_NEIGHBOURS, id, steps);
    if (steps->count > MOST_REPLAY_STEPS || txns == SCRIPT_MOST_TXNS)
        steps->count = before;
    return steps->count > before;
}

/* Those that ended nearest to the witness's first transaction go first. */
static void add_neighbours(const struct replay_goal *goal, replay_step_vector *steps)
{
    const struct history *history = goal->history;
    for (size_t i = 0; i < goal->support.count; i++)
        add_neighbour(goal, history_txn_of(history, goal->support.items[i]), steps);
    size_t added = 0;
    for (size_t distance = 1; distance < history->txns.count; distance++) {
        const size_t sides[] = {goal->txns.items[0] - distance, goal->txns.items[0] + distance};
        for (size_t i = 0; i < COUNT_OF(sides) && added < MOST_NEIGHBOURS; i++)
            if (sides[i] < history->txns.count && overlaps_witness(goal, (uint32_t)sides[i]))
                added += add_neighbour(goal, (uint32_t)sides[i], steps);
    }
}

void replay_steps_choose(const struct replay_goal *goal, enum scope scope,
                         replay_step_vector *steps)
{
    if (goal->txns.count == 0 || goal->txns.count > SCRIPT_MOST_TXNS)
        return;
    for (size_t i = 0; i < goal->txns.count; i++)
        add_txn(goal, scope, goal->txns.items[i], steps);
    if (steps->count > MOST_REPLAY_STEPS)
        steps->count = 0;
    else if (scope == SCOPE_NEIGHBOURS)
        add_neighbours(goal, steps);
}
