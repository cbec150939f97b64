/* Plans scans of predicates, and the writes that move rows across them.
 *
 * A predicate is seeded by a transaction of its own, and is used only after that has committed. It
 * retires when each of its rows has been planned to cross it once: the seeded ones out, others in.
 *
 * Predicate 10 n owns the rows from 100 n on:
 *
 *   6 seeded | 2 spare: made outside, enter by UPDATE | 5 that enter by INSERT | ... | 99: anchor
 *
 * The anchor is made with the seeded rows, matches no predicate and never changes. A transaction
 * that sees it sees the seeding; one that does not, as on a stale replica, must not scan. */
#pragma once

#include "base/random.h"
#include "history/model/event.h"
#include "workloads/plan/settings.h"
#include "workloads/statements/execute.h"

/* Adds what a planned transaction must send besides its operations: after a seeding, the rows
 * outside every predicate; and before its first scan of a predicate, a look for the anchor. */
void predicates_add_asides(const struct schema *schema, const struct event *event,
                           aside_vector *asides);

struct predicates;

/* The settings are borrowed. */
struct predicates *predicates_create(const struct settings *settings);
void predicates_free(struct predicates *predicates);

/* If the stock of fresh predicates is low, fills the event with the seeding of one more. Its
 * completion must come back through predicates_seeded. */
bool predicates_add_seeding(struct predicates *predicates, struct event *event);
void predicates_seeded(struct predicates *predicates, const struct event *event);

/* Each adds the operations of one statement, or returns false if the predicate that it drew is not
 * ready. A scan changes nothing in `predicates`. */
bool predicates_add_scan(const struct predicates *predicates, struct random *random, bool may_lock,
                         struct event *event);
bool predicates_add_write(struct predicates *predicates, struct random *random,
                          struct event *event);

/* The predicates whose seeding was planned; the key is 0 for one that did not surely commit. */
uint64_t predicates_count(const struct predicates *predicates);
atom predicates_key(const struct predicates *predicates, uint64_t index);
