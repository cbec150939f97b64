#include "drivers/cluster/roles.h"

/* Many promote a replica by stopping it and clearing read_only, and leave its source set. So a
 * source makes a replica only of a member that read_only never guarded. */
static bool takes_writes(const struct member *member)
{
    const enum replication replication = member->standing.replication;
    if (member->absent || member->declared == DECLARED_READ_ONLY || member->standing.read_only)
        return false;
    return member->declared == DECLARED_READ_WRITE || replication == REPLICATION_NONE ||
           (replication != REPLICATION_RUNNING && !member->unguarded);
}

/* The user has ruled out writing to it, but the cluster may have made it its primary. */
static bool rivals_unused(const struct member *member)
{
    return member->declared == DECLARED_READ_ONLY && member->promoted &&
           member->standing.replication != REPLICATION_RUNNING;
}

static bool same_server(const struct member *a, const struct member *b)
{
    return a == b || (a->standing.identity && a->standing.identity == b->standing.identity);
}

static size_t first_taking_writes(const struct roles *roles)
{
    size_t index = 0;
    while (index < roles->members.count && !takes_writes(&roles->members.items[index]))
        index++;
    return index;
}

static void assign(struct roles *roles)
{
    struct member *members = roles->members.items;
    const size_t heir = first_taking_writes(roles);
    if (heir < roles->members.count && !takes_writes(&members[roles->primary])) {
        if (!roles->several_writers && !same_server(&members[heir], &members[roles->primary]))
            vector_push(&roles->successions, (struct succession){roles->primary, heir});
        roles->primary = heir;
    }
    for (struct member *member = members; member < members + roles->members.count; member++) {
        const bool welcome =
            roles->several_writers || same_server(member, &members[roles->primary]);
        const bool rival = !welcome && (takes_writes(member) || rivals_unused(member));
        member->role = member->absent         ? ROLE_ABSENT
                       : rival                ? ROLE_RIVAL
                       : takes_writes(member) ? ROLE_WRITER
                                              : ROLE_READER;
    }
}

bool roles_start(struct roles *roles, struct error *error)
{
    struct member *members = roles->members.items, *end = members + roles->members.count;
    bool unguarded = false, hidden = false;
    for (struct member *member = members; member < end; member++)
        unguarded |= member->unguarded = member->standing.replication >= REPLICATION_LIKELY;
    roles->primary = first_taking_writes(roles);
    if (roles->primary == roles->members.count)
        return error_set(error, ERROR_ENVIRONMENT, "%s",
                         unguarded
                             ? "every endpoint is read-only or replicates from another "
                               "server; add the primary, or add role=read-write to the URL "
                               "of one that is meant to take writes"
                             : "every endpoint is a standby or read-only; add one that writes");
    for (const struct member *member = members; member < end; member++) {
        if (!takes_writes(member))
            continue;
        roles->several_writers |= !same_server(member, &members[roles->primary]);
        hidden |= member->standing.replication == REPLICATION_HIDDEN &&
                  member->declared != DECLARED_READ_WRITE;
    }
    assign(roles);
    return !(roles->several_writers && hidden) ||
           error_set(error, ERROR_ENVIRONMENT,
                     "several endpoints accept writes, and the account may not see whether one is "
                     "a replica; grant it REPLICATION CLIENT (on MariaDB, SLAVE MONITOR), or add "
                     "role=read-only or role=read-write to each URL");
}

void roles_free(struct roles *roles)
{
    vector_free(&roles->members);
    vector_free(&roles->successions);
}

void roles_update(struct roles *roles, size_t index, const struct standing *standing)
{
    struct member *member = &roles->members.items[index];
    if (standing) {
        if (standing->read_only)
            member->unguarded = false;
        else if (standing->replication == REPLICATION_RUNNING && takes_writes(member))
            member->unguarded = true;
        member->promoted = !standing->read_only && (member->promoted || member->standing.read_only);
        member->standing = *standing;
    }
    member->absent = !standing;
    assign(roles);
}

size_t roles_find(const struct roles *roles, enum endpoint_role role, size_t start)
{
    const size_t count = roles->members.count;
    for (size_t i = 0; i < count; i++)
        if (roles->members.items[(start + i) % count].role == role)
            return (start + i) % count;
    return count;
}

size_t roles_place(const struct roles *roles, uint64_t client)
{
    const size_t home = (roles->primary + client) % roles->members.count;
    const bool reads = client > 0 && roles->members.items[home].role == ROLE_READER;
    return reads ? home : roles_find(roles, ROLE_WRITER, home);
}
