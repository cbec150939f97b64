#include "workloads/run/fault_thread.h"

#include "workloads/plan/fault_schedule.h"

struct fault_thread {
    struct run_state *run;
    struct fault_schedule schedule;
    struct fault_helper *helper; /* NULL without commands */
    uint64_t count;
    pthread_t thread;
    bool started;
};

struct fault_thread *fault_thread_create(struct run_state *run, struct error *error)
{
    const struct settings *settings = run->settings;
    const struct fault_commands commands = {&settings->fault_starts, &settings->fault_stops,
                                            settings->recovery_timeout};
    struct fault_helper *helper = NULL;
    if (commands.starts->count && !(helper = fault_helper_create(commands, error)))
        return NULL;
    struct fault_thread *faults = memory_zeroed(1, sizeof *faults);
    faults->run = run;
    faults->helper = helper;
    fault_schedule_init(&faults->schedule, settings, cluster_endpoint_count(run->cluster));
    return faults;
}

void fault_thread_free(struct fault_thread *faults)
{
    if (faults->helper)
        fault_helper_free(faults->helper);
    fault_schedule_free(&faults->schedule);
    free(faults);
}

static void record(struct run_state *run, bool starts, const char *text)
{
    run->fault_in_force = starts;
    run_state_recorded(run, recorder_add_fault(run->recorder, run_state_time(run), starts, text));
}

static void go_through(struct fault_thread *faults, struct planned_fault fault)
{
    struct run_state *run = faults->run;
    struct error error;
    const struct fault_kind *kind = &fault_kinds[fault.kind];
    const struct fault_target target = {run->cluster, faults->helper, &run->cut_round,
                                        (unsigned)++faults->count, fault.target};
    struct text text = {0};
    text_format(&text, "%s %s", kind->name, kind->subject(&target));
    record(run, true, text.bytes);
    if (kind->start && !kind->start(&target, &error)) {
        error_prepend(&error, "the fault '%s' could not be started", text.bytes);
        run_state_give_up(run, &error);
    }
    run_state_sleep(run, fault.duration, URGENCY_STOP);
    if (kind->stop(&target, &error)) {
        record(run, false, text.bytes);
    } else {
        error_prepend(&error, "the fault '%s' could not be healed and may still be in force",
                      text.bytes);
        run_state_give_up(run, &error);
    }
    text_free(&text);
}

static void *follow_schedule(void *argument)
{
    struct fault_thread *faults = argument;
    for (;;) {
        const struct planned_fault fault = fault_schedule_next(&faults->schedule);
        if (!run_state_sleep(faults->run, fault.delay, URGENCY_STOP))
            return NULL;
        go_through(faults, fault);
    }
}

bool fault_thread_start(struct fault_thread *faults, struct error *error)
{
    if (!settings_has_any_fault(faults->run->settings))
        return true;
    faults->started = parallel_spawn(&faults->thread, follow_schedule, faults, error);
    return faults->started;
}

uint64_t fault_thread_finish(struct fault_thread *faults)
{
    if (faults->started)
        pthread_join(faults->thread, NULL);
    faults->started = false;
    return faults->count;
}
