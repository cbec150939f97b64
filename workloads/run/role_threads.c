#include "workloads/run/role_threads.h"

#include "base/clock.h"

#define LOOK_PERIOD (100 * MILLISECOND)

struct role_thread {
    struct role_threads *all;
    size_t endpoint;
    pthread_t thread;
};

struct role_threads {
    struct run_state *run;
    struct role_thread *threads;
    size_t started;
    size_t earlier, recorded; /* successions before the run, and until now; under its lock */
};

struct role_threads *role_threads_create(struct run_state *run)
{
    struct role_threads *self = memory_zeroed(1, sizeof *self);
    self->run = run;
    self->threads = memory_zeroed(cluster_endpoint_count(run->cluster), sizeof *self->threads);
    return self;
}

void role_threads_free(struct role_threads *self)
{
    free(self->threads);
    free(self);
}

size_t role_threads_record(struct role_threads *self)
{
    struct run_state *run = self->run;
    pthread_mutex_lock(&run->lock);
    while (self->recorded < cluster_succession_count(run->cluster)) {
        const struct succession change = cluster_succession(run->cluster, self->recorded++);
        const int64_t time = run_state_time(run);
        struct text text = {0};
        text_format(&text, "%s became the primary in place of %s",
                    cluster_endpoint(run->cluster, change.to)->name,
                    cluster_endpoint(run->cluster, change.from)->name);
        run_state_recorded(run, recorder_add_fault(run->recorder, time, true, text.bytes) &&
                                    recorder_add_fault(run->recorder, time, false, text.bytes));
        text_free(&text);
    }
    const size_t count = self->recorded - self->earlier;
    pthread_mutex_unlock(&run->lock);
    return count;
}

static void *keep_looking(void *argument)
{
    const struct role_thread *thread = argument;
    struct run_state *run = thread->all->run;
    struct connection *helper = cluster_helper(run->cluster, thread->endpoint);
    struct error ignored; /* the runner asks again at the end */
    while (run_state_sleep(run, LOOK_PERIOD, URGENCY_STOP)) {
        cluster_look(run->cluster, thread->endpoint, helper, &ignored);
        role_threads_record(thread->all);
    }
    connection_free(helper);
    return NULL;
}

bool role_threads_start(struct role_threads *self, struct error *error)
{
    struct cluster *cluster = self->run->cluster;
    const size_t count = cluster_endpoint_count(cluster);
    /* A lone server of the user's needs watching if it could turn replica and still take writes. */
    const bool watched = count > 1 || (!cluster_is_local(cluster) &&
                                       cluster_profile(cluster)->replica_running_query);
    self->earlier = self->recorded = cluster_succession_count(cluster);
    for (; watched && self->started < count; self->started++) {
        struct role_thread *thread = &self->threads[self->started];
        *thread = (struct role_thread){.all = self, .endpoint = self->started};
        if (!parallel_spawn(&thread->thread, keep_looking, thread, error))
            return false;
    }
    return true;
}

void role_threads_join(struct role_threads *self)
{
    while (self->started)
        pthread_join(self->threads[--self->started].thread, NULL);
}
