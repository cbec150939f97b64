/* Plans reads and writes of lists or registers. A few keys are hot at a time; each retires after a
 * set number of writes and a fresh one takes its slot, so lists stay short and rows keep being
 * created inside transactions. A key's values count up from 1, so none is planned twice. */
#pragma once

#include "base/random.h"
#include "history/model/event.h"
#include "workloads/plan/settings.h"

/* Predicates have the multiples of this as their keys, and items have the rest. */
enum { PREDICATE_KEY_STEP = 10 };

struct items;

/* The settings are borrowed. */
struct items *items_create(const struct settings *settings);
void items_free(struct items *items);

/* Adds a read, which changes nothing in `items`. */
void items_add_read(const struct items *items, struct random *random, bool may_lock,
                    struct event *event);

/* Adds a write, in a register mostly after a read of its key if `room` is 2 or more. Returns how
 * many operations it added. */
uint32_t items_add_write(struct items *items, struct random *random, uint32_t room,
                         struct event *event);

/* The keys that have been hot so far. No key is 0. */
uint64_t items_key_count(const struct items *items);
atom items_key(const struct items *items, uint64_t index);

/* The form of a read or a scan, by the settings' shares. */
enum op_form items_read_form(const struct settings *settings, struct random *random, bool may_lock);
