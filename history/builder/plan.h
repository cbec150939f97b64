/* Compares what a completion says was done with what an invocation planned. */
#pragma once

#include "history/model/event.h"

static inline bool plan_same_op(const struct event_op *a, const struct event_op *b)
{
    return (a->kind == b->kind) & (a->key == b->key) &
           ((a->value == b->value) | op_kind_reads(a->kind));
}

/* Whether the completion repeats the invocation; one that did not commit may stop early. */
static inline bool plan_is_repeated(const struct event *completion, const struct event *invocation)
{
    bool same = completion->type == EVENT_OK ? completion->ops.count == invocation->ops.count
                                             : completion->ops.count <= invocation->ops.count;
    for (size_t i = 0; same && i < completion->ops.count; i++)
        same = plan_same_op(&completion->ops.items[i], &invocation->ops.items[i]);
    return same;
}

static inline bool plan_has_write(const struct event *event, const struct event_op *write)
{
    for (size_t i = 0; i < event->ops.count; i++)
        if (plan_same_op(write, &event->ops.items[i]))
            return true;
    return false;
}

/* How many of the invocation's writes the completion has, and lacks. */
struct plan_overlap {
    size_t shared, lacking;
};

static inline struct plan_overlap plan_compare_writes(const struct event *completion,
                                                      const struct event *invocation)
{
    struct plan_overlap overlap = {0};
    for (size_t i = 0; i < invocation->ops.count; i++) {
        const struct event_op *op = &invocation->ops.items[i];
        if (!op_kind_reads(op->kind))
            ++*(plan_has_write(completion, op) ? &overlap.shared : &overlap.lacking);
    }
    return overlap;
}
