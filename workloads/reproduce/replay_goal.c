#include "workloads/reproduce/replay_goal.h"

void replay_goal_free(struct replay_goal *goal)
{
    vector_free(&goal->txns);
    vector_free(&goal->ops);
    vector_free(&goal->support);
    vector_free(&goal->dependencies);
}

static bool has_id(const id_vector *ids, uint32_t id)
{
    for (size_t i = 0; i < ids->count; i++)
        if (ids->items[i] == id)
            return true;
    return false;
}

bool replay_goal_has_txn(const struct replay_goal *goal, uint32_t txn)
{
    return has_id(&goal->txns, txn);
}

bool replay_goal_has_op(const struct replay_goal *goal, uint32_t op)
{
    return has_id(&goal->ops, op);
}

static bool any_on_key(const struct history *history, const id_vector *ops, uint32_t key)
{
    for (size_t i = 0; i < ops->count; i++)
        if (history->ops.items[ops->items[i]].key == key)
            return true;
    return false;
}

bool replay_goal_has_key(const struct replay_goal *goal, uint32_t key)
{
    return any_on_key(goal->history, &goal->ops, key) ||
           any_on_key(goal->history, &goal->support, key);
}
