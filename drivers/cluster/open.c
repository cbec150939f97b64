/* Opens and closes a cluster. */
#include "base/clock.h"
#include "drivers/cluster/balancer.h"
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
                                .url = cluster->local ? cluster->local->nodes[index].url : NULL};
    address_copy(&endpoint.address, address);
    vector_push(&cluster->endpoints, endpoint);
}

/* An address that leads to several servers gets an endpoint for each of the others too. */
static void add_balanced_endpoints(struct cluster *cluster, const address_list *addresses)
{
    for (size_t i = 0; i < addresses->count; i++) {
        const struct route route = cluster_route(cluster, i);
        struct balancer *balancer = balancer_discover(&route);
        cluster->endpoints.items[i].balancer = balancer;
        for (size_t pin = 1; balancer && pin < balancer_size(balancer); pin++) {
            add_endpoint(cluster, &addresses->items[i]);
            vector_last(&cluster->endpoints).balancer = balancer;
            vector_last(&cluster->endpoints).pin = pin;
        }
    }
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
    const bool known = found && cluster_identify(cluster, error);
    if (known)
        add_balanced_endpoints(cluster, &remote);
    address_list_free(&remote);
    return known && cluster_survey(cluster, error);
}

struct cluster *cluster_open(const struct cluster_options *options, struct error *error)
{
    if (!cluster_options_check(options, error))
        return NULL;
    allow_many_descriptors();
    struct cluster *cluster = memory_zeroed(1, sizeof *cluster);
    pthread_mutex_init(&cluster->roles_lock, NULL);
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
        struct endpoint *endpoint = &cluster->endpoints.items[i];
        if (endpoint->balancer && endpoint->pin == 0)
            balancer_free(endpoint->balancer);
        free(endpoint->name);
        address_free(&endpoint->address);
    }
    roles_free(&cluster->roles);
    pthread_mutex_destroy(&cluster->roles_lock);
    vector_free(&cluster->endpoints);
    profile_free(cluster->profile);
    free(cluster->server);
    string_list_free(&cluster->settings);
    free(cluster);
}
