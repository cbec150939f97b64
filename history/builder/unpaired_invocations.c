#include "history/builder/unpaired_invocations.h"

#include "history/builder/plan.h"

enum { PLANS_PER_ENTRY = 8 };

static uint64_t hash_plan(const struct event *event)
{
    uint64_t hash = 0;
    for (size_t i = 0; i < event->ops.count; i++) {
        const struct event_op *op = &event->ops.items[i];
        const uint64_t parts[] = {hash, op->kind, (uint64_t)op->key,
                                  op_kind_reads(op->kind) ? 0 : (uint64_t)op->value};
        hash = map_hash(parts, sizeof parts);
    }
    return hash;
}

/* Few plans come twice, so the map would otherwise grow with the history and leave the cache. */
static void forget_plans(struct unpaired_invocations *unpaired)
{
    uint32_t kept = 0;
    map_clear(&unpaired->plans);
    for (size_t plan = 0; plan < unpaired->twins.count; plan++) {
        const struct twins twins = unpaired->twins.items[plan];
        if (!twins.first)
            continue;
        for (uint32_t id = twins.first; id; id = unpaired->entries.items[id].next_twin)
            unpaired->entries.items[id].twins = kept;
        map_add(&unpaired->plans, twins.hash, kept);
        unpaired->twins.items[kept++] = twins;
    }
    unpaired->twins.count = kept;
}

struct pending *unpaired_add(struct unpaired_invocations *unpaired, const struct event *invocation)
{
    if (unpaired->twins.count > PLANS_PER_ENTRY * unpaired->entries.count)
        forget_plans(unpaired);
    if (!unpaired->entries.count)
        vector_push(&unpaired->entries, (struct unpaired_entry){0});
    if (!unpaired->unused.count) {
        vector_push(&unpaired->unused, (uint32_t)unpaired->entries.count);
        vector_push(&unpaired->entries, (struct unpaired_entry){0});
    }
    const uint64_t hash = hash_plan(invocation);
    uint32_t plan = map_add(&unpaired->plans, hash, (uint32_t)unpaired->twins.count);
    if (plan == NONE) {
        plan = (uint32_t)unpaired->twins.count;
        vector_push(&unpaired->twins, (struct twins){.hash = hash});
    }
    struct unpaired_entry *entries = unpaired->entries.items;
    struct twins *twins = &unpaired->twins.items[plan];
    const uint32_t id = unpaired->unused.items[--unpaired->unused.count];
    entries[id] = (struct unpaired_entry){.earlier = entries[0].earlier, .twins = plan};
    entries[entries[0].earlier].later = id;
    entries[0].earlier = id;
    *(twins->first ? &entries[twins->last].next_twin : &twins->first) = id;
    twins->last = id;
    return &entries[id].pending;
}

static uint32_t find_same(const struct unpaired_invocations *unpaired, const struct event *event)
{
    const uint32_t plan = map_get(&unpaired->plans, hash_plan(event));
    const uint32_t id = plan == NONE ? 0 : unpaired->twins.items[plan].first;
    const struct event *invocation = id ? &unpaired->entries.items[id].pending.event : NULL;
    return id && invocation->ops.count == event->ops.count && plan_is_repeated(event, invocation)
               ? id
               : 0;
}

/* A write belongs to one invocation only, and that is most likely a recent one. */
static uint32_t find_longer(struct unpaired_invocations *unpaired, const struct event *event)
{
    const struct unpaired_entry *entries = unpaired->entries.items;
    uint32_t found = 0;
    for (uint32_t id = entries && event->type != EVENT_OK ? entries[0].earlier : 0; id;
         id = entries[id].earlier) {
        if (!plan_is_repeated(event, &entries[id].pending.event))
            continue;
        if (plan_compare_writes(event, &entries[id].pending.event).shared)
            return id;
        if (found)
            return 0;
        found = id;
    }
    unpaired->invocations_missing |= !found;
    return unpaired->invocations_missing ? 0 : found;
}

void unpaired_claim(struct unpaired_invocations *unpaired, const struct event *completion,
                    struct pending *claim)
{
    uint32_t id = find_same(unpaired, completion);
    id = id ? id : find_longer(unpaired, completion);
    struct unpaired_entry *entries = unpaired->entries.items;
    if (!id || unpaired->twins.items[entries[id].twins].first != id)
        return;
    const struct unpaired_entry entry = entries[id];
    event_free(&claim->event);
    *claim = entry.pending;
    entries[id].pending = (struct pending){0};
    entries[entry.earlier].later = entry.later;
    entries[entry.later].earlier = entry.earlier;
    unpaired->twins.items[entry.twins].first = entry.next_twin;
    /* A twin inherits the start, since either may be the one that is still running. */
    if (entry.next_twin)
        entries[entry.next_twin].pending.txn.after = claim->txn.after;
    vector_push(&unpaired->unused, id);
}

void unpaired_free(struct unpaired_invocations *unpaired)
{
    for (size_t i = 0; i < unpaired->entries.count; i++)
        event_free(&unpaired->entries.items[i].pending.event);
    vector_free(&unpaired->entries);
    vector_free(&unpaired->unused);
    vector_free(&unpaired->twins);
    map_free(&unpaired->plans);
}
