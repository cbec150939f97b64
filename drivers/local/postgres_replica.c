/* local:postgres-replica: a primary and a streaming standby, which can change places.
 *
 * A standby finds the primary's socket through a link in the private folder. So both nodes have the
 * same settings in either role, and without the link a standby cannot connect. */
#include "base/system/file.h"
#include "drivers/local/node.h"
#include "drivers/local/postgres_server.h"

#include <signal.h>
#include <unistd.h>

#define LINK "upstream"

/* Before this release, a standby's settings were in recovery.conf. */
enum { FIRST_WITH_SIGNAL_FILE = 12 };

static size_t standby(const struct local *local)
{
    return 1 - local->primary;
}

static char *connection_string(const struct local *local)
{
    return local_format("host=%s/" LINK " port=%s user=popcheck", local->supervisor.folder,
                        postgres_port(local));
}

static bool link_to_primary(const struct local *local, struct error *error)
{
    char *link = file_join(local->supervisor.folder, LINK);
    const bool made = local_remove_file(local->supervisor.folder, LINK, error) &&
                      (symlink(local->nodes[local->primary].name, link) == 0 ||
                       error_set(error, ERROR_ENVIRONMENT, "cannot create %s: %m", link));
    free(link);
    return made;
}

static bool mark_as_standby(const struct local *local, struct error *error)
{
    const char *data = local->nodes[standby(local)].data;
    if (postgres_release(local) >= FIRST_WITH_SIGNAL_FILE)
        return local_add_file(local, data, "standby.signal", "", error);
    char *connection = connection_string(local);
    char *settings = local_format(
        "standby_mode = on\nrecovery_target_timeline = latest\nprimary_conninfo = '%s'\n",
        connection);
    const bool marked = local_add_file(local, data, "recovery.conf", settings, error);
    free(settings);
    free(connection);
    return marked;
}

static bool install(struct local *local, struct error *error)
{
    if (!postgres_install(local, error))
        return false;
    const long release = postgres_release(local);
    char *connection = connection_string(local);
    for (size_t i = 0; i < local->kind->node_count; i++) {
        string_list *command = &local->nodes[i].command;
        string_list_add(command, release >= 13 ? "--wal_keep_size=2GB" : "--wal_keep_segments=128");
        string_list_add(command, "--hot_standby_feedback=on");
        string_list_add(command, "--wal_retrieve_retry_interval=100ms");
        if (release >= FIRST_WITH_SIGNAL_FILE)
            string_list_format(command, "--primary_conninfo=%s", connection);
    }
    free(connection);
    return link_to_primary(local, error) && mark_as_standby(local, error);
}

/* A standby is "streaming" once it has been sent all that the primary had. */
static bool await_streaming(struct local *local, struct error *error)
{
    return node_await(local, local->primary,
                      "SELECT count(*) > 0 FROM pg_stat_replication WHERE state = 'streaming'",
                      "get its standby back", error);
}

static bool hold_back(struct local *local, struct error *error)
{
    return await_streaming(local, error) &&
           local_remove_file(local->supervisor.folder, LINK, error) &&
           node_await(local, local->primary,
                      "SELECT count(pg_terminate_backend(pid)) = 0 FROM pg_stat_replication",
                      "drop its standby", error);
}

/* As pg_ctl does it. The standby first applies all that it has received. */
static bool promote(struct local *local, struct error *error)
{
    local->primary = standby(local);
    const struct local_node *node = &local->nodes[local->primary];
    if (!local_add_file(local, node->data, "promote", "", error))
        return false;
    supervised_signal(&node->program, SIGUSR1);
    return node_await(local, local->primary, "SELECT NOT pg_is_in_recovery()", "become the primary",
                      error) &&
           link_to_primary(local, error);
}

static bool start_standby(struct local *local, struct error *error)
{
    return mark_as_standby(local, error) && node_start(local, standby(local), error) &&
           await_streaming(local, error);
}

/* The backup includes the lock on the primary's socket, which would keep the standby from its own.
 */
static bool copy_primary(struct local *local, struct error *error)
{
    const struct local_node *node = &local->nodes[standby(local)];
    char *program = postgres_fellow(node->command.items[0], "pg_basebackup");
    char *connection = connection_string(local);
    char *lock = local_format(".s.PGSQL.%s.lock", postgres_port(local));
    const char *const arguments[] = {
        program,     "-d", connection, "-D", node->data, "--checkpoint=fast", "--wal-method=fetch",
        "--no-sync", NULL};
    const bool copied = node_erase(local, standby(local), error) &&
                        local_run(local, arguments, error) &&
                        local_remove_file(node->data, lock, error);
    free(lock);
    free(connection);
    free(program);
    return copied;
}

/* The old primary may have commits that the new one lacks, so it starts again from a backup. */
static bool fail_over(struct local *local, struct error *error)
{
    supervised_kill(&local->nodes[local->primary].program);
    return promote(local, error) && copy_primary(local, error) && start_standby(local, error);
}

/* A primary that shuts down cleanly waits until a streaming standby has all of its log. */
static bool switch_over(struct local *local, struct error *error)
{
    if (!await_streaming(local, error))
        return false;
    if (!node_stop(local, local->primary))
        return error_set(error, ERROR_ENVIRONMENT, "%s did not shut down cleanly",
                         local->nodes[local->primary].name);
    return promote(local, error) && start_standby(local, error);
}

static const struct promotion promotion = {
    .hold_back = hold_back, .fail_over = fail_over, .switch_over = switch_over};

const struct recipe postgres_replica_recipe = {
    .account = "postgres",
    .install = install,
    .ready_query = "SELECT true",
    .after_start = postgres_free_segment,
    .stop_signal = SIGINT,
    .promotion = &promotion,
};
