/* What a server says of its place in its cluster. */
#pragma once

#include "drivers/clients/session.h"
#include "drivers/profiles/profile.h"

enum replication {
    REPLICATION_NONE,
    REPLICATION_HIDDEN,  /* the account may not ask, and nothing hints at a source */
    REPLICATION_LIKELY,  /* it has a source, or seems to, but is not seen to be following it */
    REPLICATION_RUNNING, /* it applies what another server commits */
};

struct standing {
    bool read_only;
    enum replication replication; /* not asked of a read-only server */
    uint64_t identity;            /* equal for two sessions with one running server; or 0 */
};

/* Each asks over a session that is in no transaction. Without an answer, the session is closed and
 * the result is false or 0. */
bool standing_ask(struct session *session, const struct profile *profile, int64_t timeout,
                  struct standing *standing);
uint64_t standing_ask_identity(struct session *session, const struct profile *profile,
                               int64_t timeout);
