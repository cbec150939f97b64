/* Says what the values are that were read but that no transaction wrote. Without a rule from here,
 * each is a garbage read. */
#pragma once

#include "history/builder/store.h"

/* Zeroed, it has no rule. */
struct unwritten {
    bool zero_is_initial;  /* in a register */
    bool first_is_initial; /* the first such value of each register, if none is read as nil */
    bool state_is_given;   /* in `stated`, even if that is empty; this overrides the rule above */
    bool client_logs;      /* nothing shows whether one of them is cut or missing */
    bool excerpt;          /* any other is the work of a transaction outside the file */
    bool unbroken;         /* the file is one stretch of time, with nothing left out of it */
    bool repeats;      /* writes have no values of their own, even if the file shows no two alike */
    struct map stated; /* key's name -> place in `initial_values` */
    VECTOR(atom) initial_values;
};

void unwritten_state_initial(struct unwritten *rules, atom key, atom value);
void unwritten_free(struct unwritten *rules);

/* For a history that is stored but not linked. Initial values become nil, and each write from
 * outside gets a stand-in: a transaction of this nameless client. The message has no place in it.
 */
bool unwritten_settle(const struct unwritten *rules, struct store *store, uint32_t client,
                      struct error *error);
