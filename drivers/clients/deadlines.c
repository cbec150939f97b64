#include "drivers/clients/deadlines.h"

#include "base/clock.h"
#include "base/system/parallel.h"
#include "base/vector.h"

#include <fcntl.h>
#include <poll.h>
#include <semaphore.h>
#include <signal.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <unistd.h>

enum { PERIOD_MS = 50 };

struct deadlines {
    pthread_t thread;
    sem_t running;
    int stop; /* becomes readable */
    pthread_mutex_t mutex;
    VECTOR(struct deadline *) all;
};

static void trip(struct deadline *deadline, enum trip why)
{
    enum trip none = TRIP_NONE;
    if (atomic_compare_exchange_strong(&deadline->trip, &none, why))
        shutdown(deadline->socket, SHUT_RDWR);
}

static void *enforce(void *opaque)
{
    struct deadlines *deadlines = opaque;
    struct pollfd stop = {.fd = deadlines->stop, .events = POLLIN};
    sem_post(&deadlines->running);
    while (poll(&stop, 1, PERIOD_MS) <= 0) {
        const int64_t now = clock_now();
        pthread_mutex_lock(&deadlines->mutex);
        for (size_t i = 0; i < deadlines->all.count; i++) {
            const int64_t deadline = deadlines->all.items[i]->at;
            if (deadline && deadline <= now)
                trip(deadlines->all.items[i], TRIP_OVERDUE);
        }
        pthread_mutex_unlock(&deadlines->mutex);
    }
    return NULL;
}

/* The thread takes no signals, so that they go where the program expects them. It is waited for,
 * since a thread that is starting may hold locks, and the caller may fork next. */
static bool start(struct deadlines *deadlines, struct error *error)
{
    deadlines->stop = eventfd(0, EFD_CLOEXEC);
    if (deadlines->stop < 0)
        return error_set(error, ERROR_ENVIRONMENT, "cannot open a descriptor: %m");
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const bool started = parallel_spawn(&deadlines->thread, enforce, deadlines, error);
    if (started)
        sem_wait(&deadlines->running);
    else
        close(deadlines->stop);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return started;
}

struct deadlines *deadlines_create(struct error *error)
{
    struct deadlines *deadlines = memory_zeroed(1, sizeof *deadlines);
    pthread_mutex_init(&deadlines->mutex, NULL);
    sem_init(&deadlines->running, 0, 0);
    if (start(deadlines, error))
        return deadlines;
    free(deadlines);
    return NULL;
}

void deadlines_free(struct deadlines *deadlines)
{
    if (!deadlines)
        return;
    eventfd_write(deadlines->stop, 1);
    pthread_join(deadlines->thread, NULL);
    close(deadlines->stop);
    sem_destroy(&deadlines->running);
    pthread_mutex_destroy(&deadlines->mutex);
    vector_free(&deadlines->all);
    free(deadlines);
}

bool deadlines_attach(struct deadlines *deadlines, struct deadline *deadline, int socket,
                      struct error *error)
{
    fcntl(socket, F_SETFD, FD_CLOEXEC); /* Connector/C leaves it to the programs that we run */
    deadline->socket = fcntl(socket, F_DUPFD_CLOEXEC, 0);
    if (deadline->socket < 0)
        return error_set(error, ERROR_ENVIRONMENT, "%m; raise ulimit -n or use fewer clients");
    deadline->at = 0;
    deadline->trip = TRIP_NONE;
    pthread_mutex_lock(&deadlines->mutex);
    vector_push(&deadlines->all, deadline);
    pthread_mutex_unlock(&deadlines->mutex);
    return true;
}

void deadlines_detach(struct deadlines *deadlines, struct deadline *deadline)
{
    pthread_mutex_lock(&deadlines->mutex);
    for (size_t i = 0; i < deadlines->all.count; i++)
        if (deadlines->all.items[i] == deadline)
            deadlines->all.items[i] = deadlines->all.items[--deadlines->all.count];
    pthread_mutex_unlock(&deadlines->mutex);
    close(deadline->socket);
}

void deadlines_cut(struct deadlines *deadlines, const struct deadline *deadline)
{
    pthread_mutex_lock(&deadlines->mutex);
    for (size_t i = 0; i < deadlines->all.count; i++)
        if (!deadline || deadlines->all.items[i] == deadline)
            trip(deadlines->all.items[i], TRIP_CUT);
    pthread_mutex_unlock(&deadlines->mutex);
}
