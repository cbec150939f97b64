/* Plays written schedules at each isolation level, and judges what happened. */
#include "reports/play/probe.h"
#include "checker/check.h"
#include "workloads/jobs/jobs.h"
#include "workloads/jobs/refusals.h"

#include <stdio.h>

struct probing {
    struct probe_job *job;
    struct schema schema;
    struct probe_column columns[ISOLATION_COUNT];
    struct probe_report report;
    guess_set guessed;
    struct refusals refusals;
};

/* Transactions go round the endpoints that take writes. */
static void spread(struct script *script, const struct cluster *cluster)
{
    size_t endpoint = cluster_writer(cluster);
    for (size_t i = 0; i < script->roles.count; i++) {
        script->roles.items[i].endpoint = endpoint;
        do
            endpoint = (endpoint + 1) % cluster_endpoint_count(cluster);
        while (cluster_endpoint(cluster, endpoint)->read_only);
    }
}

/* The level na forbids every anomaly and nothing else. An anomaly outranks any hindrance. */
static enum probe_outcome outcome_of(const struct play *play, const struct findings *findings)
{
    static const enum probe_outcome outcomes[] = {[HINDRANCE_NONE] = PROBE_PASS,
                                                  [HINDRANCE_ROLLBACK] = PROBE_ROLLBACK,
                                                  [HINDRANCE_DEADLOCK] = PROBE_DEADLOCK,
                                                  [HINDRANCE_TIMEOUT] = PROBE_TIMEOUT};
    return findings->violated & LEVEL_BIT(LEVEL_NA) ? PROBE_ANOMALY : outcomes[play->hindrance];
}

static bool probe_case(struct probing *probing, struct script_runner *runner,
                       struct probe_column *column, size_t index, struct error *error)
{
    const struct probe_case *entry = &probing->job->cases.items[index];
    struct play play;
    const bool played = script_runner_play(runner, &entry->script, &play, error);
    if (played) {
        struct findings *findings = check_history(
            play.history, &(struct check_options){.expected = column->promised, .witnesses = 1});
        column->results[index] =
            (struct probe_result){entry->name, &entry->script.schedule, outcome_of(&play, findings),
                                  findings, play.transcript};
        play.transcript = (struct transcript){0};
        column->reported = isolation_names[play.reported];
        probing->guessed |= play.guessed;
    }
    play_free(&play);
    if (!played && error->kind != ERROR_LEVEL_REFUSED)
        error_prepend(error, "%.60s at %s", entry->name, column->asked);
    return played;
}

/* The first case with a DELETE, or else the first of all. It needs every privilege, so it is played
 * first: a missing one must not show only after minutes. */
static size_t most_demanding(const case_vector *cases)
{
    for (size_t i = 0; i < cases->count; i++) {
        const struct schedule *schedule = &cases->items[i].script.schedule;
        for (size_t j = 0; j < schedule->steps.count; j++) {
            const struct step *step = &schedule->steps.items[j];
            if (step->form == FORM_DELETE || (step->kind == OP_LEAVE && step->form == FORM_PLAIN))
                return i;
        }
    }
    return 0;
}

static void free_column(const struct probe_column *column, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        findings_free(column->results[i].findings);
        transcript_free(&column->results[i].transcript);
    }
    free(column->results);
}

/* The report gets the level only if all its cases ran. */
static bool probe_level(struct probing *probing, struct cluster *cluster, enum isolation isolation,
                        struct error *error)
{
    struct probe_job *job = probing->job;
    const size_t count = job->cases.count, first = most_demanding(&job->cases);
    struct probe_column column = {.asked = isolation_names[isolation],
                                  .results = memory_zeroed(count, sizeof *column.results)};
    job->play.isolation = isolation;
    struct script_runner *runner = script_runner_create(cluster, &job->play, &probing->schema);
    bool good = level_parse(cluster_promise(cluster, isolation), &column.promised, error);
    for (size_t i = 0; good && i < count; i++) {
        char status[80];
        snprintf(status, sizeof status, "%s: case %zu of %zu", column.asked, i + 1, count);
        job->options.hooks->status(status);
        good = probe_case(probing, runner, &column, (first + i) % count, error);
    }
    job->options.hooks->status("");
    script_runner_free(runner);
    if (good)
        probing->columns[probing->report.column_count++] = column;
    else
        free_column(&column, count);
    return good || refusals_take(&probing->refusals, isolation, error);
}

/* From the weakest, in whatever order they were asked for. */
static bool probe_levels(struct probing *probing, struct cluster *cluster, struct error *error)
{
    const struct job_options *options = &probing->job->options;
    probing->report.server = cluster_server(cluster);
    for (size_t i = 0; i < probing->job->cases.count; i++)
        spread(&probing->job->cases.items[i].script, cluster);
    for (enum isolation level = 0; (int)level < ISOLATION_COUNT; level++)
        for (size_t i = 0; i < options->level_count; i++)
            if (options->levels[i] == level && !probe_level(probing, cluster, level, error))
                return false;
    return true;
}

bool job_probe(struct probe_job *job, struct error *error)
{
    struct probing probing = {.job = job,
                              .report = {.columns = probing.columns,
                                         .case_count = job->cases.count,
                                         .transcripts = job->transcripts}};
    struct cluster *cluster = job_open(&job->options, error);
    const bool done = cluster && schema_start(&probing.schema, cluster_profile(cluster), error) &&
                      probe_levels(&probing, cluster, error);
    const bool complete = refusals_conclude(&probing.refusals, done, error);
    struct text text = {0};
    if (job->options.json && (complete || error->kind != ERROR_INPUT)) {
        probe_report_json(&text, &probing.report, complete ? NULL : error->message);
    } else if (done && probing.report.column_count) {
        probe_report_text(&text, &probing.report);
        text_add(&text, complete ? "" : "\n");
        refusals_add_text(&text, &probing.refusals);
    }
    if (done)
        job_warn_of_guesses(&job->options, cluster, probing.guessed);
    cluster_close(cluster);
    statement_table_free(probing.schema.statements);
    for (size_t i = 0; i < probing.report.column_count; i++)
        free_column(&probing.columns[i], job->cases.count);
    return job->options.hooks->print(&text, complete ? error : &(struct error){0}) && complete;
}
