/* What servers promise between the levels: of locking reads, and of snapshots. Each is one row, and
 * includes read committed. In a level_set the guarantees follow the levels. */
#pragma once

#include "checker/findings/level.h"

/* Which plain reads of a transaction share a snapshot. With none, locking reads are judged. */
enum snapshot_scope { SNAPSHOT_NONE, SNAPSHOT_STATEMENT, SNAPSHOT_TRANSACTION };

/* X(id, name, its snapshots, whether they are fresh, the guarantee that it includes or its own id,
 *   a level that includes it or LEVEL_COUNT, the promise in words)
 *
 * The order is that of the phenomena, and a guarantee stands after the one that it includes. */
/* clang-format off */
#define GUARANTEES(X)                                                                              \
    X(LOCKS, "locks", SNAPSHOT_NONE, false, LOCKS, LEVEL_SERIALIZABLE,                             \
      "no other write to a row commits between a locking read that found it and the end of the "   \
      "reader")                                                                                    \
    X(STATEMENT, "statement-snapshot", SNAPSHOT_STATEMENT, false, STATEMENT, LEVEL_SNAPSHOT,       \
      "each plain read sees one committed state, and a later read sees no earlier one")            \
    X(TRANSACTION, "transaction-snapshot", SNAPSHOT_TRANSACTION, false, STATEMENT, LEVEL_SNAPSHOT, \
      "all plain reads of a transaction see one committed state, but for rows that it has "        \
      "written")                                                                                   \
    X(FRESH_STATEMENT, "fresh-statement-snapshot", SNAPSHOT_STATEMENT, true, STATEMENT,            \
      LEVEL_COUNT,                                                                                 \
      "each plain read sees one committed state, with every commit that was acknowledged before "  \
      "the read was sent")                                                                         \
    X(FRESH_TRANSACTION, "fresh-transaction-snapshot", SNAPSHOT_TRANSACTION, true, TRANSACTION,    \
      LEVEL_STRONG_SNAPSHOT,                                                                       \
      "all plain reads of a transaction see one committed state, with every commit that was "      \
      "acknowledged before the transaction began")
/* clang-format on */

#define GUARANTEE_ID(id, ...) GUARANTEE_##id,
enum guarantee { GUARANTEES(GUARANTEE_ID) GUARANTEE_COUNT };

#define GUARANTEE_BIT(guarantee) LEVEL_BIT(LEVEL_COUNT + (unsigned)(guarantee))
#define GUARANTEES_ALL (GUARANTEE_BIT(GUARANTEE_COUNT) - GUARANTEE_BIT(0))

struct guarantee_info {
    enum snapshot_scope scope;
    bool fresh;
    enum guarantee includes;
    enum level included_by;
    const char *promise;
};

extern const char *const guarantee_names[GUARANTEE_COUNT];
extern const struct guarantee_info guarantee_table[GUARANTEE_COUNT];

/* Adds the guarantees that are named, with commas between them, to the set. */
bool guarantees_parse(const char *typed, level_set *set, struct error *error);

/* Adds the names of the set's guarantees, with the separator between them. */
void guarantees_add_names(struct text *text, level_set set, const char *separator);

/* The guarantee itself, and those that it includes or that include it. */
level_set guarantee_and_weaker(enum guarantee guarantee);
level_set guarantee_and_stronger(enum guarantee guarantee);

/* A cycle that breaks a guarantee is a phenomenon of the same name. */
static inline enum phenomenon guarantee_phenomenon(enum guarantee guarantee)
{
    return (enum phenomenon)(PHENOMENON_FIRST_GUARANTEE + (unsigned)guarantee);
}

/* GUARANTEE_COUNT for any other phenomenon. */
static inline enum guarantee phenomenon_guarantee(enum phenomenon phenomenon)
{
    const unsigned index = (unsigned)phenomenon - PHENOMENON_FIRST_GUARANTEE;
    return index < GUARANTEE_COUNT ? (enum guarantee)index : GUARANTEE_COUNT;
}
