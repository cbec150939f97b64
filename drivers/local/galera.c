/* local:galera, whose three nodes talk to each other over loopback. */
#include "base/random.h"
#include "drivers/local/mariadb_server.h"

#include <inttypes.h>
#include <signal.h>
#include <unistd.h>

/* One for the group, and one for each kind of transfer. */
enum { PORTS_PER_NODE = 3 };
_Static_assert(PORTS_PER_NODE *LOCAL_MAX_NODES <= PORTS_IN_BLOCK, "a cluster takes one block");

static const char *find_provider(struct error *error)
{
    static const char *const paths[] = {"/usr/lib/galera/libgalera_smm.so",
                                        "/usr/lib64/galera-4/libgalera_smm.so",
                                        "/usr/lib64/galera/libgalera_smm.so"};
    for (size_t i = 0; i < COUNT_OF(paths); i++)
        if (access(paths[i], R_OK) == 0)
            return paths[i];
    error_format(error, ERROR_ENVIRONMENT, "Galera is not installed; install the package galera-4");
    return NULL;
}

static void describe_member(struct local *local, unsigned index, const char *provider)
{
    static const char *const settings[] = {"--wsrep-on=ON", "--binlog-format=ROW",
                                           "--innodb-autoinc-lock-mode=2",
                                           "--wsrep-sst-method=rsync", NULL};
    string_list *command = &local->nodes[index].command;
    const unsigned first_port = local->ports.first, port = first_port + index * PORTS_PER_NODE;
    local_add_arguments(command, settings);
    string_list_format(command, "--wsrep-provider=%s", provider);
    string_list_format(command, "--wsrep-cluster-name=popcheck-%u", first_port);
    string_list_format(command,
                       "--wsrep-cluster-address=gcomm://127.0.0.1:%u,127.0.0.1:%u,127.0.0.1:%u",
                       first_port, first_port + PORTS_PER_NODE, first_port + 2 * PORTS_PER_NODE);
    string_list_format(command, "--wsrep-node-name=%s", local->nodes[index].name);
    string_list_format(command, "--wsrep-node-address=127.0.0.1:%u", port);
    string_list_format(command, "--wsrep-sst-receive-address=127.0.0.1:%u", port + 2);
    string_list_format(command,
                       "--wsrep-provider-options=gmcast.listen_addr=tcp://127.0.0.1:%u;"
                       "ist.recv_addr=127.0.0.1:%u;gcache.size=32M;"
                       "evs.join_retrans_period=PT0.2S;gmcast.time_wait=PT1S",
                       port, port + 1);
}

/* Galera tells nodes apart by the first bytes, so the number goes there. */
static void add_uuid(struct text *text, uint64_t cluster, size_t number)
{
    text_format(text, "%08zx-0000-1000-8000-%012" PRIx64, number, cluster >> 16);
}

/* The nodes have the same data, so they are made to look like a cluster that was stopped as a
 * whole. They then find each other at once, where joining one by one would copy the data twice. */
static bool write_membership(const struct local *local, struct error *error)
{
    const uint64_t cluster = random_entropy();
    const size_t count = local->kind->node_count;
    struct text state = {0}, view = {0};
    text_add(&state, "# GALERA saved state\nversion: 2.1\nuuid: ");
    add_uuid(&state, cluster, count + 1);
    text_add(&state, "\nseqno: 0\nsafe_to_bootstrap: 0\n");
    bool written = true;
    for (size_t i = 0; written && i < count; i++) {
        text_truncate(&view, 0);
        text_add(&view, "my_uuid: ");
        add_uuid(&view, cluster, i + 1);
        text_add(&view, "\n#vwbeg\nview_id: 3 "); /* 3 marks a primary component */
        add_uuid(&view, cluster, 1);
        text_add(&view, " 1\nbootstrap: 0\n");
        for (size_t member = 0; member < count; member++) {
            text_add(&view, "member: ");
            add_uuid(&view, cluster, member + 1);
            text_add(&view, " 0\n");
        }
        text_add(&view, "#vwend\n");
        written = local_add_file(local, local->nodes[i].data, "grastate.dat", state.bytes, error) &&
                  local_add_file(local, local->nodes[i].data, "gvwstate.dat", view.bytes, error);
    }
    text_free(&state);
    text_free(&view);
    return written;
}

static bool install_galera(struct local *local, struct error *error)
{
    const struct local_program wanted = {"rsync", (const char *[]){"/usr/bin", NULL}, NULL,
                                         "install the package rsync"};
    const char *provider = find_provider(error);
    char *rsync = provider ? local_find_program(&wanted, error) : NULL;
    const bool complete = rsync != NULL;
    free(rsync);
    if (!complete || !ports_claim(&local->ports, error) || !mariadb_install(local, error))
        return false;
    for (unsigned i = 0; i < local->kind->node_count; i++)
        describe_member(local, i, provider);
    return write_membership(local, error);
}

const struct recipe galera_recipe = {
    .account = "mysql",
    .install = install_galera,
    .ready_query = "SELECT variable_value = 'Synced' FROM information_schema.global_status "
                   "WHERE variable_name = 'wsrep_local_state_comment'",
    .stop_signal = SIGTERM,
};
