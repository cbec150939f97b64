/* local:mysql-replica. */
#include "drivers/local/binlog.h"
#include "drivers/local/mysql_server.h"
#include "drivers/local/node.h"

#include <signal.h>

/* The semi-synchronous plugins do nothing until the user's settings enable them. */
static bool install(struct local *local, struct error *error)
{
    static const char *const settings[] = {
        "--log-replica-updates=OFF", "--plugin-load-add=semisync_source.so;semisync_replica.so",
        NULL};
    if (!mysql_server_install(local, error))
        return false;
    for (size_t i = 0; i < local->kind->node_count; i++)
        local_add_arguments(&local->nodes[i].command, settings);
    return true;
}

static bool read_received(const struct local *local, size_t index, struct text *position,
                          struct error *error)
{
    return node_read(
        local, index,
        "SELECT received_transaction_set FROM performance_schema.replication_connection_status",
        position, error);
}

static const struct binlog_dialect dialect = {
    .stop_writes = "SET GLOBAL super_read_only = ON",
    .stop_receiving = "STOP REPLICA IO_THREAD",
    .leave_primary = (const char *const[]){"STOP REPLICA", "RESET REPLICA ALL", NULL},
    .follow = "CHANGE REPLICATION SOURCE TO SOURCE_HOST = '127.0.0.1', SOURCE_PORT = {port}, "
              "SOURCE_USER = 'replicator', SOURCE_PASSWORD = '{password}', "
              "GET_SOURCE_PUBLIC_KEY = 1, SOURCE_AUTO_POSITION = 1, SOURCE_CONNECT_RETRY = 1, "
              "SOURCE_RETRY_COUNT = 86400",
    .start_following = "START REPLICA",
    .receiving_query =
        "SELECT service_state = 'ON' FROM performance_schema.replication_connection_status",
    .committed_query = "SELECT @@GLOBAL.gtid_executed",
    .read_received = read_received,
    .applied_query = "SELECT GTID_SUBSET('{position}', @@GLOBAL.gtid_executed)",
};

const struct recipe mysql_replica_recipe = {
    .account = "mysql",
    .install = install,
    .replica_arguments = (const char *const[]){"--read-only=ON", "--super-read-only=ON", NULL},
    .ready_query = "SELECT 1",
    .link = binlog_link,
    .stop_signal = SIGTERM,
    .promotion = &binlog_promotion,
    .binlog = &dialect,
};
