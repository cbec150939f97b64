/* local:mariadb-replica. */
#include "drivers/local/binlog.h"
#include "drivers/local/mariadb_server.h"
#include "drivers/local/node.h"

#include <signal.h>
#include <string.h>

#define SET_UP_FILE "set-up.sql"

/* A node runs this at each start, before it lets anyone in. read_only does not bind root, so the
 * clients get an account of their own. */
static bool write_set_up(const struct local *local, struct error *error)
{
    char *sql = local_format("SET SESSION sql_log_bin = 0;\n"
                             "DROP USER IF EXISTS root@'127.0.0.1', root@'::1';\n"
                             "CREATE USER IF NOT EXISTS " BINLOG_ACCOUNT " IDENTIFIED BY '%s';\n"
                             "GRANT REPLICATION SLAVE ON *.* TO " BINLOG_ACCOUNT ";\n"
                             "CREATE USER IF NOT EXISTS popcheck@localhost;\n"
                             "GRANT ALL ON *.* TO popcheck@localhost;\n"
                             "REVOKE SUPER, READ_ONLY ADMIN ON *.* FROM popcheck@localhost;\n",
                             local->password);
    const bool written = local_add_file(local, local->supervisor.folder, SET_UP_FILE, sql, error);
    free(sql);
    return written;
}

static bool install(struct local *local, struct error *error)
{
    if (!ports_claim(&local->ports, error) || !mariadb_install(local, error))
        return false;
    for (size_t i = 0; i < local->kind->node_count; i++) {
        struct local_node *node = &local->nodes[i];
        binlog_describe_node(local, i);
        /* Statements could give other rows on the replica. */
        string_list_add(&node->command, "--binlog-format=ROW");
        string_list_format(&node->command, "--init-file=%s/" SET_UP_FILE, local->supervisor.folder);
        free(node->url);
        node->url = local_format("mysql://popcheck@/popcheck?socket=%s.sock", node->data);
    }
    return write_set_up(local, error);
}

/* Only SHOW has Gtid_IO_Pos. Its place may differ between releases, but it follows Using_Gtid. */
static bool read_received(const struct local *local, size_t index, struct text *position,
                          struct error *error)
{
    struct session session;
    const bool asked = node_ask(local, index, "SHOW SLAVE STATUS", &session, error);
    const char *found = NULL;
    for (size_t i = 0; asked && !found && i < session.reply.columns; i++) {
        const char *value = reply_value(&session.reply, 0, i);
        if (value && strcmp(value, "Slave_Pos") == 0)
            found = reply_value(&session.reply, 0, i + 1);
    }
    if (found)
        text_add(position, found);
    else if (asked)
        error_format(error, ERROR_ENVIRONMENT, "%s does not tell what it has received",
                     local->nodes[index].name);
    session_close(&session);
    return found != NULL;
}

/* A new primary's binary log lacks what the node applied as a replica, and MariaDB refuses a
 * replica whose position it cannot find. Both nodes have the same rows at a promotion, so the log
 * and the positions begin afresh. */
static const struct binlog_dialect dialect = {
    .stop_writes = "SET GLOBAL read_only = ON",
    .stop_receiving = "STOP SLAVE IO_THREAD",
    .leave_primary = (const char *const[]){"STOP SLAVE", "RESET SLAVE ALL", "KILL USER replicator",
                                           "RESET MASTER", "SET GLOBAL gtid_slave_pos = ''", NULL},
    .follow = "CHANGE MASTER TO MASTER_HOST = '127.0.0.1', MASTER_PORT = {port}, "
              "MASTER_USER = 'replicator', MASTER_PASSWORD = '{password}', "
              "MASTER_USE_GTID = slave_pos, MASTER_CONNECT_RETRY = 1",
    .start_following = "START SLAVE",
    .receiving_query = "SHOW GLOBAL STATUS LIKE 'Slave_running'",
    .committed_query = "SELECT @@gtid_binlog_pos",
    .read_received = read_received,
    .applied_query = "SELECT MASTER_GTID_WAIT('{position}', 0) = 0",
};

const struct recipe mariadb_replica_recipe = {
    .account = "mysql",
    .install = install,
    .replica_arguments = (const char *const[]){"--read-only=ON", NULL},
    .ready_query = "SELECT 1",
    .link = binlog_link,
    .stop_signal = SIGTERM,
    .promotion = &binlog_promotion,
    .binlog = &dialect,
};
