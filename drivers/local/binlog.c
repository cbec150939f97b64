/* A replica does not log what it applies. If it did, a semi-synchronous one would wait for a
 * replica of its own, as both nodes have the user's settings. */
#include "drivers/local/binlog.h"

#include "drivers/local/node.h"
#include "drivers/profiles/profile.h"

static size_t replica(const struct local *local)
{
    return 1 - local->primary;
}

unsigned binlog_port(const struct local *local, size_t index)
{
    return local->ports.first + (unsigned)index;
}

/* Without names, a login over TCP is not taken for root's at localhost, which has no password. */
void binlog_describe_node(struct local *local, size_t index)
{
    static const char *const settings[] = {"--skip-networking=0", "--skip-name-resolve",
                                           "--log-bin=binlog", "--relay-log=relay", NULL};
    string_list *command = &local->nodes[index].command;
    local_add_arguments(command, settings);
    string_list_format(command, "--port=%u", binlog_port(local, index));
    string_list_format(command, "--server-id=%zu", index + 1);
    string_list_format(command, "--sync-binlog=%d", local->options.durable);
}

bool binlog_link(struct local *local, struct error *error)
{
    const struct binlog_dialect *dialect = local->kind->recipe->binlog;
    char *port = local_format("%u", binlog_port(local, local->primary));
    char *follow = profile_fill(
        dialect->follow, (const char *[]){"{port}", port, "{password}", local->password, NULL});
    const bool linked =
        node_execute(local, replica(local), follow, error) &&
        node_execute(local, replica(local), dialect->start_following, error) &&
        node_await(local, replica(local), dialect->receiving_query, "reach its primary", error);
    free(follow);
    free(port);
    return linked;
}

static bool await_position(struct local *local, const struct binlog_dialect *dialect,
                           const struct text *position, struct error *error)
{
    char *query = profile_fill(dialect->applied_query,
                               (const char *[]){"{position}", text_string(position), NULL});
    const bool reached = node_await(local, replica(local), query, "catch up", error);
    free(query);
    return reached;
}

static bool catch_up(struct local *local, const struct binlog_dialect *dialect, struct error *error)
{
    struct text position = {0};
    const bool caught_up =
        node_read(local, local->primary, dialect->committed_query, &position, error) &&
        await_position(local, dialect, &position, error);
    text_free(&position);
    return caught_up;
}

static bool apply_received(struct local *local, const struct binlog_dialect *dialect,
                           struct error *error)
{
    struct text position = {0};
    const bool applied = dialect->read_received(local, replica(local), &position, error) &&
                         await_position(local, dialect, &position, error);
    text_free(&position);
    return applied;
}

/* A replica that was restarted has dropped its relay log, with commits that it had confirmed. It
 * catches up first, so that a failover loses only what this fault kept from it. */
static bool hold_back(struct local *local, struct error *error)
{
    const struct binlog_dialect *dialect = local->kind->recipe->binlog;
    return catch_up(local, dialect, error) &&
           node_execute(local, replica(local), dialect->stop_receiving, error);
}

static bool promote(struct local *local, const struct binlog_dialect *dialect, struct error *error)
{
    local->primary = replica(local);
    return node_execute_all(local, local->primary, dialect->leave_primary, error);
}

static bool allow_writes(struct local *local, struct error *error)
{
    return node_execute(local, local->primary, "SET GLOBAL read_only = OFF", error);
}

/* The files of a frozen server are those that a crash would leave, and recovery makes them whole.
 * MySQL's auto.cnf holds the server's identity. */
static bool copy_primary(struct local *local, struct error *error)
{
    const struct local_node *from = &local->nodes[local->primary];
    const struct local_node *to = &local->nodes[replica(local)];
    if (!node_erase(local, replica(local), error) ||
        !node_execute(local, local->primary, "FLUSH LOCAL ENGINE LOGS", error))
        return false;
    supervised_pause(&from->program);
    const bool copied =
        local_run(local, (const char *[]){"/bin/cp", "-a", from->data, to->data, NULL}, error);
    supervised_resume(&from->program);
    return copied && local_remove_file(to->data, "auto.cnf", error);
}

/* The old primary may have commits that the new one lacks, so it starts again from a copy. That is
 * taken before the new primary takes writes, and so has none that are under way. */
static bool fail_over(struct local *local, struct error *error)
{
    const struct binlog_dialect *dialect = local->kind->recipe->binlog;
    supervised_kill(&local->nodes[local->primary].program);
    return apply_received(local, dialect, error) && promote(local, dialect, error) &&
           copy_primary(local, error) && allow_writes(local, error) &&
           node_start(local, replica(local), error) && binlog_link(local, error);
}

/* A commit that waits for a semi-synchronous replica would hold up the end of writes, so the
 * replica must be connected first. */
static bool switch_over(struct local *local, struct error *error)
{
    const struct binlog_dialect *dialect = local->kind->recipe->binlog;
    return node_await(local, replica(local), dialect->receiving_query, "reach its primary",
                      error) &&
           node_execute(local, local->primary, dialect->stop_writes, error) &&
           catch_up(local, dialect, error) && promote(local, dialect, error) &&
           binlog_link(local, error) && allow_writes(local, error);
}

const struct promotion binlog_promotion = {
    .hold_back = hold_back, .fail_over = fail_over, .switch_over = switch_over};
