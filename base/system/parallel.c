#include "base/system/parallel.h"

#include <string.h>

enum { WORTH_A_THREAD = 4096 };

static void *run_job(void *argument)
{
    const struct job *job = argument;
    job->run(job->argument);
    return NULL;
}

void parallel_run(struct job first, struct job second, size_t size)
{
    pthread_t thread;
    const bool threaded =
        size >= WORTH_A_THREAD && pthread_create(&thread, NULL, run_job, &second) == 0;
    first.run(first.argument);
    if (threaded)
        pthread_join(thread, NULL);
    else
        second.run(second.argument);
}

bool parallel_spawn(pthread_t *thread, void *(*function)(void *), void *argument,
                    struct error *error)
{
    enum { STACK_SIZE = 1 << 20 }; /* a thousand clients must fit under ulimit -v */
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_SIZE);
    const int cause = pthread_create(thread, &attributes, function, argument);
    pthread_attr_destroy(&attributes);
    return cause == 0 ||
           error_set(error, ERROR_ENVIRONMENT, "cannot start a thread: %s", strerror(cause));
}
