/* local:mysql, which is Oracle's server. */
#include "drivers/local/mysql_server.h"

#include "drivers/local/binlog.h"

#include <signal.h>

#define SET_UP_FILE "set-up.sql"

/* For making the data as well as for serving it. */
static void add_basics(const struct local *local, const struct local_node *node, const char *server,
                       string_list *command)
{
    static const char *const settings[] = {
        "--no-defaults", /* must be the first */
        "--innodb-redo-log-capacity=32M",
        "--innodb-use-native-aio=0",
        "--innodb-log-writer-threads=OFF", /* they spin while they wait */
        "--innodb-doublewrite=OFF",        /* a kill tears no page */
        "--innodb-file-per-table=0",
        NULL};
    /* Making keys takes time, and only logins over TCP need them. */
    static const char *const without_keys[] = {
        "--auto-generate-certs=OFF", "--caching-sha2-password-auto-generate-rsa-keys=OFF", NULL};
    string_list_add(command, server);
    local_add_arguments(command, settings);
    string_list_add(command, "--loose-sha256-password-auto-generate-rsa-keys=OFF");
    if (local->kind->node_count == 1)
        local_add_arguments(command, without_keys);
    string_list_format(command, "--datadir=%s", node->data);
}

static void describe_node(struct local *local, size_t index, const char *server)
{
    static const char *const settings[] = {"--skip-networking",
                                           "--bind-address=127.0.0.1",
                                           "--loose-mysqlx=OFF",
                                           "--max-connections=1100",
                                           "--secure-file-priv=NULL",
                                           "--innodb-buffer-pool-load-at-startup=0",
                                           NULL};
    static const char *const durable[] = {"--log-bin=binlog", "--sync-binlog=1", NULL};
    static const char *const fast[] = {"--innodb-flush-log-at-trx-commit=2",
                                       "--innodb-flush-method=nosync", NULL};
    static const char *const replicated[] = {"--gtid-mode=ON", "--enforce-gtid-consistency=ON",
                                             "--relay-log-recovery=ON", NULL};
    struct local_node *node = &local->nodes[index];
    string_list *command = &node->command;
    add_basics(local, node, server, command);
    local_add_arguments(command, settings);
    string_list_format(command, "--socket=%s.sock", node->data);
    string_list_format(command, "--pid-file=%s.pid", node->data);
    local_add_arguments(command, local->options.durable ? durable : fast);
    if (local->kind->node_count > 1) {
        binlog_describe_node(local, index);
        local_add_arguments(command, replicated);
    } else if (!local->options.durable) {
        string_list_add(command, "--skip-log-bin");
    }
    node->admin_url = local_format("mysql://root@/popcheck?socket=%s.sock", node->data);
    node->url = memory_string(node->admin_url);
}

static bool write_set_up(const struct local *local, struct error *error)
{
    struct text sql = {0};
    text_add(&sql, "CREATE DATABASE popcheck;\n");
    if (local->kind->node_count > 1)
        text_format(&sql,
                    "CREATE USER " BINLOG_ACCOUNT " IDENTIFIED BY '%s';\n"
                    "GRANT REPLICATION SLAVE, CONNECTION_ADMIN, BACKUP_ADMIN, "
                    "GROUP_REPLICATION_STREAM ON *.* TO " BINLOG_ACCOUNT ";\n",
                    local->password);
    const bool written =
        local_add_file(local, local->supervisor.folder, SET_UP_FILE, sql.bytes, error);
    text_free(&sql);
    return written;
}

/* Without auto.cnf, each copy of the data makes up a server UUID of its own. */
static bool make_data(struct local *local, const char *server, struct error *error)
{
    static const char *const settings[] = {"--initialize-insecure",
                                           "--skip-log-bin",
                                           "--performance-schema=OFF",
                                           "--innodb-buffer-pool-size=32M",
                                           "--innodb-flush-method=nosync",
                                           "--innodb-flush-log-at-trx-commit=0",
                                           NULL};
    string_list command = {0};
    add_basics(local, &local->nodes[0], server, &command);
    local_add_arguments(&command, settings);
    string_list_format(&command, "--init-file=%s/" SET_UP_FILE, local->supervisor.folder);
    const bool made =
        write_set_up(local, error) && local_run(local, (const char *const *)command.items, error) &&
        local_remove_file(local->nodes[0].data, "auto.cnf", error) && local_copy_data(local, error);
    string_list_free(&command);
    return made;
}

bool mysql_server_install(struct local *local, struct error *error)
{
    static const char *const folders[] = {"/usr/sbin", "/usr/libexec", "/usr/local/mysql/bin",
                                          NULL};
    static const struct local_program wanted = {
        "mysqld", folders, "mariadbd",
        "MariaDB's does not count; put Oracle's on PATH, from the package mysql-server of Ubuntu "
        "or of conda-forge"};
    char *server = local_find_program(&wanted, error);
    const bool installed = server &&
                           (local->kind->node_count == 1 || ports_claim(&local->ports, error)) &&
                           make_data(local, server, error);
    for (size_t i = 0; installed && i < local->kind->node_count; i++)
        describe_node(local, i, server);
    free(server);
    return installed;
}

const struct recipe mysql_recipe = {
    .account = "mysql",
    .install = mysql_server_install,
    .ready_query = "SELECT 1",
    .stop_signal = SIGTERM,
};
