/* The four levels that SQL can ask of a server. What a server then keeps is another matter: see
 * cluster_promise. */
#pragma once

#include "base/error.h"

enum isolation {
    ISOLATION_READ_UNCOMMITTED,
    ISOLATION_READ_COMMITTED,
    ISOLATION_REPEATABLE_READ,
    ISOLATION_SERIALIZABLE,
};
enum { ISOLATION_COUNT = ISOLATION_SERIALIZABLE + 1 };

extern const char *const isolation_names[ISOLATION_COUNT]; /* "read-committed" */
extern const char *const isolation_sql[ISOLATION_COUNT];   /* "READ COMMITTED" */

/* Takes any letter case, and spaces or underscores for hyphens. */
bool isolation_parse(const char *typed, enum isolation *isolation, struct error *error);
