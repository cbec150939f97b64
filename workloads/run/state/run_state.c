#include "workloads/run/state/run_state.h"

#include "base/clock.h"

#define SLEEP_SLICE (20 * MILLISECOND)

struct run_state *run_state_create(struct cluster *cluster, const struct settings *settings,
                                   const feature_list *features)
{
    struct run_state *run = memory_zeroed(1, sizeof *run);
    run->cluster = cluster;
    run->settings = settings;
    run->features = features;
    run->schema = (struct schema){.tables = (uint32_t)settings->tables,
                                  .registers = settings->workload == WORKLOAD_REGISTER,
                                  .predicates = settings->workload == WORKLOAD_PREDICATE};
    pthread_mutex_init(&run->lock, NULL);
    leftovers_init(&run->leftovers);
    run->planner = planner_create(settings);
    return run;
}

void run_state_free(struct run_state *run)
{
    pthread_mutex_destroy(&run->lock);
    planner_free(run->planner);
    leftovers_free(&run->leftovers);
    schema_free(&run->schema);
    tally_free(&run->tally);
    free(run);
}

int64_t run_state_time(const struct run_state *run)
{
    return clock_now() - run->origin;
}

void run_state_urge(struct run_state *run, enum urgency urgency)
{
    enum urgency before = run->urgency;
    while (before < urgency && !atomic_compare_exchange_weak(&run->urgency, &before, urgency))
        continue;
}

bool run_state_is_urged(struct run_state *run, enum urgency urgency)
{
    return run->urgency >= urgency;
}

bool run_state_sleep(struct run_state *run, int64_t duration, enum urgency until)
{
    const int64_t end = clock_now() + duration;
    for (int64_t left = duration; left > 0 && !run_state_is_urged(run, until);
         left = end - clock_now())
        clock_sleep(left < SLEEP_SLICE ? left : SLEEP_SLICE);
    return !run_state_is_urged(run, until);
}

void run_state_give_up(struct run_state *run, const struct error *cause)
{
    struct error all = *cause;
    pthread_mutex_lock(&run->lock);
    if (run->trouble.kind != ERROR_NONE)
        error_format(&all, cause->kind, "%s; %s", run->trouble.message, cause->message);
    run->trouble = all;
    pthread_mutex_unlock(&run->lock);
    run_state_urge(run, URGENCY_STOP);
}

bool run_state_recorded(struct run_state *run, bool recorded)
{
    if (!recorded)
        run_state_urge(run, URGENCY_HURRY);
    return recorded;
}
