/* local:spider: a MariaDB head that holds no rows, in front of two shards. The head knows them as
 * the servers popcheck_shard1 and popcheck_shard2, by which the profile `spider` is detected. */
#include "drivers/local/mariadb_server.h"
#include "drivers/local/node.h"

#include <signal.h>

enum { HEAD = 0, FIRST_SHARD = 1 };

static bool install(struct local *local, struct error *error)
{
    if (!mariadb_install(local, error))
        return false;
    for (size_t i = FIRST_SHARD; i < local->kind->node_count; i++) {
        free(local->nodes[i].url);
        local->nodes[i].url = NULL;
    }
    string_list_add(&local->nodes[HEAD].command, "--plugin-load-add=ha_spider");
    return true;
}

static bool add_shard(const struct local *local, const struct local_node *shard,
                      struct error *error)
{
    char *sql =
        local_format("CREATE SERVER popcheck_%s FOREIGN DATA WRAPPER mysql OPTIONS "
                     "(HOST 'localhost', SOCKET '%s.sock', USER 'root', DATABASE 'popcheck')",
                     shard->name, shard->data);
    const bool added = node_execute(local, HEAD, sql, error);
    free(sql);
    return added;
}

/* A server starts even if a plugin is missing. */
static bool link_nodes(struct local *local, struct error *error)
{
    struct session session;
    const bool asked = node_ask(
        local, HEAD, "SELECT COUNT(*) FROM information_schema.engines WHERE engine = 'SPIDER'",
        &session, error);
    bool linked = asked && (reply_is_true(&session.reply) ||
                            error_set(error, ERROR_ENVIRONMENT,
                                      "Spider is not installed; install the package "
                                      "mariadb-plugin-spider"));
    session_close(&session);
    for (size_t i = FIRST_SHARD; linked && i < local->kind->node_count; i++)
        linked = add_shard(local, &local->nodes[i], error);
    return linked;
}

const struct recipe spider_recipe = {
    .account = "mysql",
    .install = install,
    .ready_query = "SELECT 1",
    .link = link_nodes,
    .stop_signal = SIGTERM,
};
