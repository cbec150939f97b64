#include "workloads/run/runner.h"

#include "base/clock.h"
#include "base/quantity.h"
#include "workloads/run/client.h"
#include "workloads/run/description.h"
#include "workloads/run/fault_thread.h"
#include "workloads/run/progress_thread.h"
#include "workloads/run/rehearsal.h"
#include "workloads/statements/tables.h"

#include <inttypes.h>

#define TICK (20 * MILLISECOND)
#define CATCH_UP_SLICE (5 * SECOND) /* between two looks for an interrupt */
/* Distributed servers take their time over DDL, and DROP waits for abandoned sessions. */
#define TABLE_TIMEOUT (120 * SECOND)
#define TABLE_LOCK_TIMEOUT (10 * SECOND)
#define HURRIED_TABLE_TIMEOUT (5 * SECOND)

struct runner {
    const struct runner_job *job;
    struct run_state *run;
    struct fault_thread *faults;
    struct progress_thread *progress;
    struct connection *owner; /* of the tables */
    struct client_thread **clients;
    size_t client_count;
    string_list notes;    /* for the user alone */
    string_list warnings; /* for the log, and so for every report of it */
};

static bool catch_up(struct run_state *run, enum urgency until, struct error *error)
{
    const int64_t patience = run->settings->recovery_timeout, deadline = clock_now() + patience;
    const int64_t slice = patience < CATCH_UP_SLICE ? patience : CATCH_UP_SLICE;
    for (unsigned tries = 1; !run_state_is_urged(run, until); tries++) {
        if (cluster_catch_up(run->cluster, slice, error))
            return true;
        if (clock_now() >= deadline)
            return tries > 1 && error_prefix(error, "at the last of %u tries", tries);
    }
    return error_set(error, ERROR_ENVIRONMENT, "interrupted");
}

/* The first client goes to a writer, so that even a lone one writes. */
static bool connect_clients(struct runner *runner, struct error *error)
{
    struct run_state *run = runner->run;
    const size_t endpoints = cluster_endpoint_count(run->cluster);
    runner->clients = memory_zeroed(run->settings->clients, sizeof(struct client_thread *));
    for (uint64_t i = 0; i < run->settings->clients; i++) {
        if (run_state_is_urged(run, URGENCY_STOP))
            return error_set(error, ERROR_ENVIRONMENT, "interrupted");
        const size_t endpoint = (cluster_writer(run->cluster) + i) % endpoints;
        struct client_thread *client = client_create(run, i, endpoint, runner->job->isolation);
        runner->clients[runner->client_count++] = client;
        if (!client_connect(client, error))
            return error_prefix(error, "client %" PRIu64 " of %" PRIu64, i + 1,
                                run->settings->clients);
        const enum isolation reported = client_isolation(client);
        if (i < endpoints && reported != runner->job->isolation)
            string_list_format(&runner->notes, "sessions on %s run at %s",
                               cluster_endpoint(run->cluster, endpoint)->name,
                               isolation_names[reported]);
    }
    if (run->settings->clients < endpoints)
        string_list_add(
            &runner->warnings,
            "There are fewer clients than endpoints, so some endpoints are not tested.");
    return true;
}

static void dismiss_clients(struct runner *runner)
{
    while (runner->client_count)
        client_free(runner->clients[--runner->client_count]);
    free(runner->clients);
}

static bool open_log(struct runner *runner, struct error *error)
{
    const struct runner_job *job = runner->job;
    struct run_state *run = runner->run;
    struct header header = {0};
    char stamp[CLOCK_STAMP_SIZE];
    header_copy(&header, job->header);
    header_set(&header, HEADER_REPORTED, isolation_names[connection_isolation(runner->owner)]);
    description_write(&header, job->cluster, job->target, job->isolation, &run->schema);
    settings_describe(job->settings, &header);
    clock_stamp(stamp);
    run->origin = clock_now();
    header_set(&header, HEADER_STARTED, stamp);
    run->recorder = recorder_open(job->log, &header, error);
    header_free(&header);
    return run->recorder != NULL;
}

static void give_up_stalled(struct run_state *run)
{
    struct text text = {0};
    text_add(&text, "no write committed for ");
    quantity_add_duration(&text, run->settings->recovery_timeout);
    pthread_mutex_lock(&run->lock);
    if (run->tally.last_error.length)
        text_format(&text, " (the last error: %s)", run->tally.last_error.bytes);
    pthread_mutex_unlock(&run->lock);
    struct error cause;
    error_format(&cause, ERROR_ENVIRONMENT, "%s", text.bytes);
    run_state_give_up(run, &cause);
    text_free(&text);
}

/* Until the time is up, the clients have no more to do, or they get nowhere. */
static void supervise(struct run_state *run)
{
    const struct settings *settings = run->settings;
    const int64_t limit = settings_time_limit(settings);
    const double patience =
        (double)settings->recovery_timeout + (double)settings->pause * (double)settings->max_ops;
    uint64_t progress = 0;
    for (int64_t idle = 0; !limit || run_state_time(run) < limit;) {
        if (!run_state_sleep(run, TICK, URGENCY_STOP))
            break;
        const uint64_t before = progress;
        pthread_mutex_lock(&run->lock);
        progress = tally_progress(&run->tally);
        pthread_mutex_unlock(&run->lock);
        idle = progress != before ? 0 : idle + (run->fault_in_force ? 0 : TICK);
        if ((double)idle > patience)
            give_up_stalled(run);
    }
    run_state_urge(run, URGENCY_STOP);
}

static void record_number(struct run_state *run, const char *name, uint64_t number)
{
    struct text text = {0};
    text_format(&text, "%" PRIu64, number);
    recorder_add_header(run->recorder, name, text.bytes);
    text_free(&text);
}

static void run_workload(struct runner *runner)
{
    struct run_state *run = runner->run;
    struct error error;
    progress_thread_enter(runner->progress, PHASE_WORKLOAD);
    bool started = fault_thread_start(runner->faults, &error);
    for (size_t i = 0; started && i < runner->client_count; i++)
        started = client_start(runner->clients[i], &error);
    if (!started)
        run_state_give_up(run, &error);
    supervise(run);

    progress_thread_enter(runner->progress, PHASE_SETTLING);
    const uint64_t faults = fault_thread_finish(runner->faults);
    dismiss_clients(runner);
    record_number(run, RUNNER_DURATION, (uint64_t)run_state_time(run));
    record_number(run, RUNNER_STATEMENTS, run->tally.statements);
    record_number(run, RUNNER_FAULTS, faults);
    if (settings_has_any_fault(run->settings) && !faults && !run_state_is_urged(run, URGENCY_HURRY))
        string_list_add(
            &runner->warnings,
            "The run ended before its first fault; run for longer, or shorten the fault-interval.");
    /* A hurry cuts connections too. */
    pthread_mutex_lock(&run->lock);
    run->tally.disturbed = faults > 0 || run_state_is_urged(run, URGENCY_HURRY);
    pthread_mutex_unlock(&run->lock);
    tally_add_warnings(&run->tally, &runner->warnings);
}

/* Reads from a cluster that has not settled could miss a write that is not lost. */
static bool read_finally(struct runner *runner, struct error *error)
{
    struct run_state *run = runner->run;
    const int64_t settle = run->settings->settle;
    if (!catch_up(run, URGENCY_HURRY, error))
        return false;
    const int64_t wait = settle ? settle : cluster_profile(run->cluster)->settle_time;
    run_state_sleep(run, wait, URGENCY_HURRY);
    if (wait && !catch_up(run, URGENCY_HURRY, error))
        return false;
    progress_thread_enter(runner->progress, PHASE_FINAL_READS);
    /* A dirty read could show what an abandoned session has yet to roll back. */
    const enum isolation isolation = runner->job->isolation == ISOLATION_READ_UNCOMMITTED
                                         ? ISOLATION_READ_COMMITTED
                                         : runner->job->isolation;
    struct client_thread *reader =
        client_create(run, run->settings->clients, cluster_writer(run->cluster), isolation);
    const bool read = client_read_finally(reader, error);
    client_free(reader);
    return read;
}

static void conclude(struct runner *runner)
{
    struct run_state *run = runner->run;
    struct error error;
    if (run->trouble.kind == ERROR_NONE &&
        !(tally_judge(&run->tally, &error) &&
          tally_judge_extras(&run->tally, &run->schema, &runner->warnings, &error)))
        run_state_give_up(run, &error);
    if (!read_finally(runner, &error)) {
        error_prepend(&error, "the final reads could not be made");
        run_state_give_up(run, &error);
    }
    if (run->trouble.kind != ERROR_NONE)
        recorder_add_header(run->recorder, HEADER_INCONCLUSIVE, run->trouble.message);
    else if (runner->job->hooks->interrupts())
        string_list_add(&runner->notes, "interrupted; the report covers the run until then");
}

static bool run_on_tables(struct runner *runner, struct error *error)
{
    struct run_state *run = runner->run;
    if (!rehearsal_run(runner->owner, &run->schema, run->settings, error) ||
        !catch_up(run, URGENCY_STOP, error) || !connect_clients(runner, error) ||
        !open_log(runner, error)) {
        dismiss_clients(runner);
        return false;
    }
    run_workload(runner);
    conclude(runner);
    return true;
}

static void clean_up(struct runner *runner)
{
    struct run_state *run = runner->run;
    struct error error;
    progress_thread_enter(runner->progress, PHASE_CLEANING_UP);
    if (run->settings->keep_tables) {
        string_list_format(
            &runner->notes, "kept the tables %s_*%s", run->schema.prefix,
            cluster_is_local(run->cluster) ? ", but a local: server goes with all its tables" : "");
        return;
    }
    if (run_state_is_urged(run, URGENCY_HURRY) || run->trouble.kind != ERROR_NONE)
        connection_set_timeout(runner->owner, HURRIED_TABLE_TIMEOUT);
    /* A firewall may have forgotten a session that was idle for so long. */
    connection_cut(runner->owner);
    if (!tables_drop(run->cluster, runner->owner, &run->schema, &error) &&
        !cluster_is_local(run->cluster))
        string_list_format(&runner->warnings, "Tables are left on the server: %s.", error.message);
}

static bool close_log(struct runner *runner, struct error *error)
{
    struct text all = {0};
    if (string_list_join(&all, &runner->warnings, " ")->length)
        recorder_add_header(runner->run->recorder, HEADER_WARNING, all.bytes);
    text_free(&all);
    return recorder_close(runner->run->recorder, error);
}

static bool run_with_progress(struct runner *runner, struct error *error)
{
    struct run_state *run = runner->run;
    const struct connection_settings settings = {.isolation = runner->job->isolation,
                                                 .timeout = TABLE_TIMEOUT,
                                                 .lock_timeout = TABLE_LOCK_TIMEOUT};
    runner->owner = cluster_connect(run->cluster, cluster_writer(run->cluster), &settings, error);
    if (!runner->owner)
        return false;
    bool recorded = tables_create(run->cluster, runner->owner, &run->schema, error);
    if (recorded) {
        recorded = run_on_tables(runner, error);
        clean_up(runner);
        recorded = recorded && close_log(runner, error);
    }
    if (!recorded)
        string_list_extend(&runner->notes, &runner->warnings);
    connection_free(runner->owner);
    return recorded;
}

bool runner_run(const struct runner_job *job, struct error *error)
{
    struct runner runner = {.job = job, .run = run_state_create(job->cluster, job->settings)};
    if (schema_start(&runner.run->schema, cluster_profile(job->cluster), error))
        runner.faults = fault_thread_create(runner.run, error);
    runner.progress =
        runner.faults ? progress_thread_create(runner.run, job->hooks, job->label, error) : NULL;
    const bool recorded = runner.progress && run_with_progress(&runner, error);
    if (runner.progress)
        progress_thread_free(runner.progress);
    if (runner.faults)
        fault_thread_free(runner.faults);
    run_state_free(runner.run);
    for (size_t i = 0; i < runner.notes.count; i++)
        job->hooks->note("%s: %s", job->label, runner.notes.items[i]);
    string_list_free(&runner.notes);
    string_list_free(&runner.warnings);
    return recorded;
}
