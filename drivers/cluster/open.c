/* Opens and closes a cluster. */
#include "base/clock.h"
#include "drivers/cluster/cluster.h"
#include "drivers/cluster/parts.h"

#include <string.h>
#include <sys/resource.h>

#define DEFAULT_CONNECT_TIMEOUT (10 * SECOND)

/* Each connection takes two descriptors, and the usual soft limit is 1,024. */
static void allow_many_descriptors(void)
{
    enum { WANTED = 16384 };
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) != 0 || limit.rlim_cur >= WANTED)
        return;
    limit.rlim_cur = limit.rlim_max < WANTED ? limit.rlim_max : WANTED;
    setrlimit(RLIMIT_NOFILE, &limit);
}

static void add_place(struct text *text, const struct address *address)
{
    const char *host = address->fields[ADDRESS_HOST], *port = address->fields[ADDRESS_PORT];
    const bool brackets = host && port && strchr(host, ':');
    text_format(text, brackets ? "[%s]" : "%s", host ? host : "localhost");
    if (port)
        text_format(text, ":%s", port);
}

static void add_endpoint(struct cluster *cluster, const struct address *address)
{
    const size_t index = cluster->endpoints.count;
    struct text name = {0};
    if (address->fields[ADDRESS_NODE])
        text_add(&name, address->fields[ADDRESS_NODE]);
    else
        add_place(&name, address);
    for (size_t earlier = 0; earlier < index; earlier++)
        if (strcmp(cluster->endpoints.items[earlier].name, name.bytes) == 0)
            text_format(&name, "#%zu", index + 1);
    struct endpoint endpoint = {.name = text_take(&name),
                                .read_only = address->read_only,
                                .url = cluster->local ? cluster->local->nodes[index].url : NULL};
    address_copy(&endpoint.address, address);
    vector_push(&cluster->endpoints, endpoint);
}

static bool reach(struct cluster *cluster, struct error *error)
{
    const struct cluster_options *options = &cluster->options;
    if ((options->profile && !(cluster->profile = profile_load(options->profile, error))) ||
        !(cluster->deadlines = deadlines_create(error)))
        return false;
    const struct local_options local = {&options->server_settings, options->durable,
                                        cluster->deadlines};
    address_list remote = {0};
    const bool found =
        cluster_target_is_local(options->targets.items[0])
            ? (cluster->local = local_start(options->targets.items[0], local, error)) != NULL
            : cluster_read_addresses(options, &remote, error);
    const address_list *addresses = cluster->local ? &cluster->local->addresses : &remote;
    for (size_t i = 0; i < addresses->count; i++)
        add_endpoint(cluster, &addresses->items[i]);
    address_list_free(&remote);
    return found && cluster_survey(cluster, error);
}

struct cluster *cluster_open(const struct cluster_options *options, struct error *error)
{
    if (!cluster_options_check(options, error))
        return NULL;
    allow_many_descriptors();
    struct cluster *cluster = memory_zeroed(1, sizeof *cluster);
    cluster_options_copy(&cluster->options, options);
    if (!options->connect_timeout)
        cluster->options.connect_timeout = DEFAULT_CONNECT_TIMEOUT;
    if (reach(cluster, error))
        return cluster;
    cluster_close(cluster);
    return NULL;
}

void cluster_close(struct cluster *cluster)
{
    if (!cluster)
        return;
    local_remove(cluster->local);
    deadlines_free(cluster->deadlines);
    cluster_options_free(&cluster->options);
    for (size_t i = 0; i < cluster->endpoints.count; i++) {
        free(cluster->endpoints.items[i].name);
        address_free(&cluster->endpoints.items[i].address);
    }
    vector_free(&cluster->endpoints);
    profile_free(cluster->profile);
    free(cluster->server);
    string_list_free(&cluster->settings);
    free(cluster);
}
