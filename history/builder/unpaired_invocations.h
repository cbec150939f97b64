/* Invocations without a client that wait for their completions, found by their plans. */
#pragma once

#include "base/map.h"
#include "history/model/history.h"

/* An invocation that waits for its completion. */
struct pending {
    bool waiting;
    struct txn txn;
    struct event event; /* only its operations */
};

/* In two lists, oldest first: of all, and of those whose plans have the same hash. */
struct unpaired_entry {
    struct pending pending;
    uint32_t earlier, later, next_twin, twins;
};

struct twins {
    uint64_t hash;
    uint32_t first, last;
};

/* Zeroed when empty. Entry 0 heads the ring of all, and stands for none elsewhere. */
struct unpaired_invocations {
    VECTOR(struct unpaired_entry) entries;
    id_vector unused; /* entries */
    struct map plans; /* hash -> index into `twins` */
    VECTOR(struct twins) twins;
    bool invocations_missing; /* a completion had none */
};

/* Returns an empty place for an invocation of this plan, which lasts until the next call. */
struct pending *unpaired_add(struct unpaired_invocations *unpaired, const struct event *invocation);

/* Moves the completion's invocation into `claim`, if it has one: the oldest with the same plan. One
 * that stops early gets one only if that is sure, since a wrong guess would abort another. */
void unpaired_claim(struct unpaired_invocations *unpaired, const struct event *completion,
                    struct pending *claim);

void unpaired_free(struct unpaired_invocations *unpaired);
