#include "workloads/plan/planner.h"

#include "workloads/plan/items.h"
#include "workloads/plan/predicates.h"

enum { FINAL_BATCH = 32 };
#define PREDICATE_SHARE 0.75 /* of the statements of the predicate workload */

struct planner {
    const struct settings *settings;
    struct items *items;
    struct predicates *predicates; /* NULL in the other workloads */
    struct random for_writers, for_readers;
    int64_t numbered;
    uint64_t dealt;                  /* transactions of the workload */
    uint64_t final_start, final_end; /* the last batch, among the keys and then the predicates */
};

struct planner *planner_create(const struct settings *settings)
{
    struct planner *planner = memory_zeroed(1, sizeof *planner);
    planner->settings = settings;
    planner->items = items_create(settings);
    if (settings->workload == WORKLOAD_PREDICATE)
        planner->predicates = predicates_create(settings);
    planner->for_writers = random_stream(settings->seed, STREAM_WRITERS);
    planner->for_readers = random_stream(settings->seed, STREAM_READERS);
    return planner;
}

void planner_free(struct planner *planner)
{
    if (planner->predicates)
        predicates_free(planner->predicates);
    items_free(planner->items);
    free(planner);
}

/* Returns how many statements it added: at least one, at most `room`. */
static uint32_t add_statements(struct planner *planner, struct random *random, bool read_only,
                               uint32_t room, struct event *event)
{
    const bool reads = read_only || random_chance(random, planner->settings->reads);
    if (planner->predicates && random_chance(random, PREDICATE_SHARE) &&
        (reads ? predicates_add_scan(planner->predicates, random, !read_only, event)
               : predicates_add_write(planner->predicates, random, event)))
        return 1;
    if (!reads)
        return items_add_write(planner->items, random, room, event);
    items_add_read(planner->items, random, !read_only, event);
    return 1;
}

enum plan planner_next(struct planner *planner, bool read_only, struct event *event)
{
    const struct settings *settings = planner->settings;
    if (settings->txns && planner->dealt == settings->txns)
        return PLAN_NONE;
    event_reset(event);
    event->txn = ++planner->numbered;
    if (planner->predicates && !read_only && predicates_add_seeding(planner->predicates, event))
        return PLAN_SEEDING;
    planner->dealt++;
    struct random *random = read_only ? &planner->for_readers : &planner->for_writers;
    uint32_t room = (uint32_t)settings->min_ops +
                    random_below(random, (uint32_t)(settings->max_ops - settings->min_ops + 1));
    while (room)
        room -= add_statements(planner, random, read_only, room, event);
    return !read_only && random_chance(random, settings->rollbacks) ? PLAN_ROLLBACK : PLAN_COMMIT;
}

void planner_seeded(struct planner *planner, const struct event *event)
{
    predicates_seeded(planner->predicates, event);
}

enum plan planner_next_final(struct planner *planner, bool again, struct event *event)
{
    const uint64_t keys = items_key_count(planner->items);
    const uint64_t all = keys + (planner->predicates ? predicates_count(planner->predicates) : 0);
    if (!again)
        planner->final_start = planner->final_end;
    event_reset(event);
    uint64_t at = planner->final_start;
    for (; at < all && event->ops.count < FINAL_BATCH; at++) {
        const atom key = at < keys ? items_key(planner->items, at)
                                   : predicates_key(planner->predicates, at - keys);
        if (key)
            event_add_op(event, at < keys ? OP_READ : OP_SCAN, key, ATOM_NIL);
    }
    planner->final_end = at;
    if (!event->ops.count)
        return PLAN_NONE;
    event->txn = ++planner->numbered;
    event->final = true;
    return PLAN_FINAL;
}
