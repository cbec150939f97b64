#include "workloads/plan/planner.h"

#include "workloads/plan/items.h"
#include "workloads/plan/predicates.h"

#define PREDICATE_SHARE 0.75 /* of the statements of the predicate workload */

struct planner {
    const struct settings *settings;
    struct items *items;
    struct predicates *predicates; /* NULL in the other workloads */
    struct random for_writers, for_readers;
    int64_t numbered;
    uint64_t dealt; /* transactions of the workload */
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

uint64_t planner_final_count(const struct planner *planner)
{
    return items_key_count(planner->items) +
           (planner->predicates ? predicates_count(planner->predicates) : 0);
}

atom planner_final_key(const struct planner *planner, uint64_t index)
{
    const uint64_t keys = items_key_count(planner->items);
    return index < keys ? items_key(planner->items, index)
                        : predicates_key(planner->predicates, index - keys);
}

enum plan planner_final(struct planner *planner, uint64_t first, uint64_t count,
                        struct event *event)
{
    event_reset(event);
    for (uint64_t at = first; at < first + count; at++) {
        const atom key = planner_final_key(planner, at);
        if (key)
            event_add_op(event, at < items_key_count(planner->items) ? OP_READ : OP_SCAN, key,
                         ATOM_NIL);
    }
    if (!event->ops.count)
        return PLAN_NONE;
    event->txn = ++planner->numbered;
    event->final = true;
    return PLAN_FINAL;
}
