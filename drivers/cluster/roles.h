/* Decides who takes writes, from what the endpoints last said of themselves. It asks no server, and
 * is not safe for several threads at once.
 *
 * A cluster that starts with one writer has one primary at a time. The primary keeps its role for
 * as long as it takes writes, and then the first endpoint that takes writes succeeds it. Another
 * that takes writes meanwhile is a rival, which no client uses: to write to both would cause the
 * very anomalies that we look for. In a cluster that starts with several writers, all are welcome.
 */
#pragma once

#include "drivers/address/address.h"
#include "drivers/cluster/standing.h"

enum endpoint_role { ROLE_WRITER, ROLE_READER, ROLE_RIVAL, ROLE_ABSENT };

struct member {
    enum declared_role declared;
    struct standing standing; /* the latest */
    bool absent;
    bool unguarded; /* it is a replica although it would accept writes */
    bool promoted;  /* it was read-only, and no longer is */
    enum endpoint_role role;
};

struct succession {
    size_t from, to;
};

/* Zeroed, and then given its members with their first standings, before roles_start. */
struct roles {
    VECTOR(struct member) members;
    size_t primary; /* the last known; among several writers, the first */
    bool several_writers;
    VECTOR(struct succession) successions;
};

/* Fails if no member takes writes, or if a writer may be the replica of another. */
bool roles_start(struct roles *roles, struct error *error);
void roles_free(struct roles *roles);

/* `standing` is NULL if the member did not answer. */
void roles_update(struct roles *roles, size_t index, const struct standing *standing);

/* The first member with this role, going round from `start`; or the number of members. */
size_t roles_find(const struct roles *roles, enum endpoint_role role, size_t start);

/* Where the client with this number belongs; or the number of members, if nowhere. Clients go round
 * the members from the primary. The first, and those whose member is of no use, go to a writer. */
size_t roles_place(const struct roles *roles, uint64_t client);
