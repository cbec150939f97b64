#include "workloads/run/state/overlap.h"

void overlap_begin(struct overlap *overlap, const struct event *event)
{
    const size_t others = overlap->uses.count;
    for (size_t i = 0; !overlap->found && i < event->ops.count; i++) {
        const struct key_use use = {event->txn, event->ops.items[i].key,
                                    !op_kind_reads(event->ops.items[i].kind)};
        for (size_t j = 0; j < others; j++)
            overlap->found |= overlap->uses.items[j].key == use.key &&
                              (use.writes || overlap->uses.items[j].writes);
        vector_push(&overlap->uses, use);
    }
}

void overlap_end(struct overlap *overlap, const struct event *event)
{
    size_t kept = 0;
    for (size_t i = 0; !overlap->found && i < overlap->uses.count; i++)
        if (overlap->uses.items[i].txn != event->txn)
            overlap->uses.items[kept++] = overlap->uses.items[i];
    overlap->uses.count = kept;
}

void overlap_free(struct overlap *overlap)
{
    vector_free(&overlap->uses);
}
