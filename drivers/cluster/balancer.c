#include "drivers/cluster/balancer.h"

#include "base/clock.h"
#include "drivers/cluster/standing.h"

#include <pthread.h>

/* So many that a balancer which chooses at random seldom hides a server. */
enum { TRIES_PER_SERVER = 8, MOST_SERVERS = 32 };
/* A pooler may keep a session waiting while we hold others. */
#define DISCOVERY_TIMEOUT (2 * SECOND)

struct balancer {
    pthread_mutex_t lock;
    size_t size;
    uint64_t identities[MOST_SERVERS]; /* by pin */
};

/* The last few sessions stay open, or a balancer that counts connections would always choose the
 * same server. */
enum { HELD = 4 };
struct attempts {
    const struct route *route;
    int64_t timeout;
    size_t made;
    struct session sessions[HELD];
};

static struct session *latest(struct attempts *attempts)
{
    return &attempts->sessions[attempts->made % HELD];
}

/* Returns who answered, or 0. */
static uint64_t attempt(struct attempts *attempts, struct error *error)
{
    const struct route *route = attempts->route;
    attempts->made++;
    struct session *session = latest(attempts);
    session->deadlines = route->deadlines;
    return session_open(session, &route->endpoint->address, attempts->timeout, error)
               ? standing_ask_identity(session, route->profile, attempts->timeout)
               : 0;
}

static void end_attempts(struct attempts *attempts)
{
    for (size_t i = 0; i < HELD; i++)
        session_close(&attempts->sessions[i]);
}

static size_t find_pin(const struct balancer *balancer, uint64_t identity)
{
    size_t pin = 0;
    while (pin < balancer->size && balancer->identities[pin] != identity)
        pin++;
    return pin;
}

struct balancer *balancer_discover(const struct route *route)
{
    if (!route->profile->identity_query)
        return NULL;
    struct balancer *balancer = memory_zeroed(1, sizeof *balancer);
    struct attempts attempts = {.route = route, .timeout = DISCOVERY_TIMEOUT};
    pthread_mutex_init(&balancer->lock, NULL);
    do {
        const int64_t deadline = clock_now() + DISCOVERY_TIMEOUT;
        const uint64_t identity = attempt(&attempts, &(struct error){0});
        if (!identity && clock_now() >= deadline)
            break;
        if (identity && find_pin(balancer, identity) == balancer->size)
            balancer->identities[balancer->size++] = identity;
    } while (attempts.made < TRIES_PER_SERVER * balancer->size && balancer->size < MOST_SERVERS);
    end_attempts(&attempts);
    if (balancer->size > 1)
        return balancer;
    balancer_free(balancer);
    return NULL;
}

void balancer_free(struct balancer *balancer)
{
    pthread_mutex_destroy(&balancer->lock);
    free(balancer);
}

size_t balancer_size(const struct balancer *balancer)
{
    return balancer->size;
}

/* A server may have a new identity after a restart, so a pin that has long been looked for in vain
 * takes one that is nobody's. */
static bool is_wanted(const struct endpoint *endpoint, uint64_t identity, bool adopt)
{
    struct balancer *balancer = endpoint->balancer;
    pthread_mutex_lock(&balancer->lock);
    if (adopt && find_pin(balancer, identity) == balancer->size)
        balancer->identities[endpoint->pin] = identity;
    const bool wanted = balancer->identities[endpoint->pin] == identity;
    pthread_mutex_unlock(&balancer->lock);
    return wanted;
}

bool balancer_open(const struct route *route, struct session *session, struct error *error)
{
    const struct endpoint *endpoint = route->endpoint;
    if (!endpoint->balancer)
        return session_open(session, &endpoint->address, route->connect_timeout, error);
    const size_t tries = TRIES_PER_SERVER * endpoint->balancer->size;
    const int64_t deadline = clock_now() + route->connect_timeout;
    struct attempts attempts = {.route = route, .timeout = route->connect_timeout};
    struct error why = {ERROR_ENVIRONMENT, "the balancer no longer leads to this server"};
    bool found = false;
    session_close(session);
    while (!found && attempts.made < 2 * tries && clock_now() < deadline) {
        const uint64_t identity = attempt(&attempts, &why);
        found = identity && is_wanted(endpoint, identity, attempts.made > tries);
    }
    found = found && session_move(session, latest(&attempts), &why);
    end_attempts(&attempts);
    if (!found)
        *error = why;
    return found;
}
