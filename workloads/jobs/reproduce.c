/* From a finding in a history to a few statements that show it on a server. */
#include "base/secret.h"
#include "base/system/file.h"
#include "checker/check.h"
#include "history/load.h"
#include "history/save.h"
#include "workloads/jobs/jobs.h"
#include "workloads/jobs/reproduce_report.h"
#include "workloads/reproduce/slice.h"
#include "workloads/run/description.h"

#include <string.h>

enum { ATTEMPTS_ON_CLUSTERS = 3 };

struct attempt {
    struct reproduce_job *job;
    struct text result_path, default_slice_path;
    struct history *history;
    struct chosen_finding chosen;
    struct replay replay;
    struct reproduction report;
    struct text output;
    string_list left_out; /* sentences on the features that the replay lacks */
};

static bool check_paths(const struct reproduce_job *job, struct text *result_path,
                        struct error *error)
{
    if (job->test_path) {
        const char *dot = strrchr(job->test_path, '.');
        const size_t stem = dot && strcmp(dot, ".test") == 0 ? (size_t)(dot - job->test_path)
                                                             : strlen(job->test_path);
        text_format(result_path, "%.*s.result", (int)stem, job->test_path);
    }
    const char *const outputs[] = {job->spec_path, job->test_path, result_path->bytes,
                                   job->slice_path};
    for (size_t i = 0; i < COUNT_OF(outputs); i++)
        if (outputs[i] && history_is_in_file(job->file, outputs[i]))
            return error_set(error, ERROR_INPUT, "%s is the history itself; write to another file",
                             outputs[i]);
    return !job->slice_path || history_check_name(job->slice_path, error) ||
           error_prefix(error, "--slice");
}

static bool choose_levels(struct reproduce_job *job, struct history *history,
                          struct check_options *options, struct error *error)
{
    const char *asked = header_get(&history->header, HEADER_ASKED);
    if (job->options.level_count)
        job->replay.play.isolation = job->options.levels[0];
    else if (!asked)
        return error_set(error, ERROR_INPUT,
                         "the history does not say at which level it ran; name one with "
                         "--isolation");
    else if (!isolation_parse(asked, &job->replay.play.isolation, error))
        return error_prefix(error, "the history's header");
    if (!(job->expected ? level_parse(job->expected, &options->expected, error)
                        : check_take_declared(history, options, error)))
        return error_prefix(error, job->expected ? "--expect" : "the history's header");
    return true;
}

/* So that `check` of a slice judges what was judged here. */
static void declare(struct header *header, const struct findings *findings)
{
    struct text names = {0};
    guarantees_add_names(&names, findings->judged, ", ");
    header_set(header, HEADER_EXPECTED, level_names[findings->expected]);
    if (names.length || header_get(header, HEADER_GUARANTEES))
        header_set(header, HEADER_GUARANTEES, text_string(&names));
    text_free(&names);
}

/* Only names are taken from the log. The SQL is the catalogue's. */
static void find_features(struct attempt *attempt)
{
    string_list names = {0};
    header_get_list(&attempt->history->header, DESCRIPTION_FEATURES, &names);
    for (size_t i = 0; i < names.count; i++) {
        const struct feature *feature = feature_named(attempt->job->catalogue, names.items[i]);
        if (feature)
            features_add(&attempt->job->replay.features, feature);
        else
            string_list_format(&attempt->left_out,
                               "The run had the feature %s; give its --catalogue too.",
                               names.items[i]);
    }
    string_list_free(&names);
}

/* A replay goes on without those that this server cannot have. */
static void fit_features(struct attempt *attempt, const struct cluster *cluster)
{
    feature_list *features = &attempt->job->replay.features, kept = {0};
    for (size_t i = 0; i < features->count; i++) {
        const struct feature *feature = features->items[i];
        struct error why;
        vector_push(&kept, feature);
        if (!features_check(&kept, cluster, &why)) {
            string_list_format(&attempt->left_out, "The run had the feature %s, but %s.",
                               feature->name, why.message);
            kept.count--;
            continue;
        }
        secret_add_public(&attempt->report.session_sql, &feature_on(feature, cluster)->session);
        if (feature_on(feature, cluster)->background.count)
            string_list_format(
                &attempt->left_out,
                "The run had the background work of the feature %s, and a replay has none.",
                feature->name);
    }
    vector_free(features);
    *features = kept;
}

static bool choose_finding(struct attempt *attempt, struct error *error)
{
    struct reproduce_job *job = attempt->job;
    struct check_options options = {.guarantees = job->guarantees};
    attempt->history = history_load(job->file, error);
    if (attempt->history && attempt->history->from_schedule)
        return error_set(error, ERROR_INPUT, "this is a schedule; play it with probe --schedule");
    if (!attempt->history || !choose_levels(job, attempt->history, &options, error) ||
        !finding_choose(&attempt->chosen, attempt->history, options, job->anomaly,
                        (uint32_t)job->witness, error))
        return false;
    declare(&attempt->history->header, attempt->chosen.findings);
    find_features(attempt);
    return true;
}

static bool check_target(const struct attempt *attempt, const struct cluster *cluster,
                         struct error *error)
{
    const struct reproduce_job *job = attempt->job;
    const bool postgres = cluster_profile(cluster)->protocol == PROTOCOL_POSTGRES;
    if (postgres ? job->test_path : job->spec_path)
        return error_set(error, ERROR_INPUT, "%s is not for this server; use %s",
                         postgres ? "--mysqltest" : "--isolationtester",
                         postgres ? "--isolationtester" : "--mysqltest");
    if ((job->spec_path || job->test_path) && cluster_endpoint_count(cluster) > 1)
        return error_set(error, ERROR_INPUT, "a test file runs on one server; name one endpoint");
    return job_check_level(cluster, job->replay.play.isolation, error);
}

/* A name that the user did not choose never replaces a file. */
static const char *choose_slice_path(struct attempt *attempt)
{
    struct text *path = &attempt->default_slice_path;
    text_format(path, "%s-slice.pop.gz", attempt->chosen.name);
    for (unsigned number = 2; file_exists(".", path->bytes, false); number++) {
        text_truncate(path, 0);
        text_format(path, "%s-slice-%u.pop.gz", attempt->chosen.name, number);
    }
    return path->bytes;
}

static bool save_slice(struct attempt *attempt, struct error *error)
{
    const struct reproduce_job *job = attempt->job;
    if (attempt->replay.shown && !job->slice_path)
        return true;
    const char *path = job->slice_path ? job->slice_path : choose_slice_path(attempt);
    struct error failure;
    struct history *slice = slice_create(&attempt->chosen.goal, &failure);
    const bool saved = slice && history_save(slice, NULL, path, &failure);
    if (saved) {
        attempt->report.slice = path;
        attempt->report.slice_txns = slice->txns.count;
    } else if (job->slice_path) {
        *error = failure;
    } else {
        job->options.hooks->note("warning: no slice was saved: %s; see --slice", failure.message);
    }
    history_free(slice);
    return saved || !job->slice_path;
}

static bool save_tests(const struct attempt *attempt, struct error *error)
{
    const struct reproduce_job *job = attempt->job;
    struct text test = {0}, result = {0};
    bool saved = true;
    if (!attempt->replay.found && (job->spec_path || job->test_path)) {
        job->options.hooks->note("no test file was written, as the anomaly did not show");
    } else if (job->spec_path) {
        saved = reproduction_spec(&test, &attempt->report, error) &&
                file_save(job->spec_path, test.bytes, test.length, error);
    } else if (job->test_path) {
        reproduction_mysqltest(&test, &result, &attempt->report);
        saved = file_save(job->test_path, test.bytes, test.length, error) &&
                file_save(attempt->result_path.bytes, result.bytes, result.length, error);
    }
    text_free(&test);
    text_free(&result);
    return saved;
}

/* The report is printed even if a file cannot be written. */
static void report(struct attempt *attempt, const struct cluster *cluster, struct error *error)
{
    const struct reproduce_job *job = attempt->job;
    struct findings *findings =
        attempt->replay.found ? chosen_check(&attempt->chosen, attempt->replay.play.history) : NULL;
    attempt->report.replays = job->replay.replays;
    reproduce_describe_replay(&attempt->report, cluster, &attempt->chosen, &attempt->replay,
                              findings);
    if (!attempt->replay.found) {
        string_list_extend(&attempt->report.advice, &attempt->left_out);
        reproduce_advise(&attempt->report, attempt->history, cluster, &job->options.target);
    }
    job_warn_of_guesses(&job->options, cluster, attempt->replay.guessed);
    if (save_slice(attempt, error))
        save_tests(attempt, error);
    if (job->options.json)
        reproduction_json(&attempt->output, &attempt->report,
                          error->kind == ERROR_NONE ? NULL : error->message);
    else
        reproduction_text(&attempt->output, &attempt->report);
    findings_free(findings);
}

static void reproduce(struct attempt *attempt, struct cluster *cluster, struct error *error)
{
    struct reproduce_job *job = attempt->job;
    fit_features(attempt, cluster);
    if (!job->replay.attempts)
        job->replay.attempts = cluster_endpoint_count(cluster) > 1 ? ATTEMPTS_ON_CLUSTERS : 1;
    if (check_target(attempt, cluster, error) &&
        reproduce_describe_server(&attempt->report, cluster, &job->options.target,
                                  job->replay.play.isolation, error) &&
        job_promised_guarantees(cluster, job->replay.play.isolation,
                                &attempt->report.promised_guarantees, error) &&
        replay_finding(cluster, &job->replay, &attempt->chosen.goal, &attempt->replay, error))
        report(attempt, cluster, error);
    else if (error->kind == ERROR_LEVEL_REFUSED)
        error_prepend(error, "the server refused to run at %s",
                      isolation_names[job->replay.play.isolation]);
}

/* Returns whether a replay showed the finding. */
static bool end_attempt(struct attempt *attempt)
{
    const bool shown = attempt->replay.shown != 0;
    reproduction_free(&attempt->report);
    replay_free(&attempt->replay);
    chosen_free(&attempt->chosen);
    history_free(attempt->history);
    text_free(&attempt->default_slice_path);
    text_free(&attempt->result_path);
    text_free(&attempt->output);
    string_list_free(&attempt->left_out);
    vector_free(&attempt->job->replay.features);
    return shown;
}

bool job_reproduce(struct reproduce_job *job, struct error *error)
{
    struct attempt attempt = {.job = job};
    struct cluster *cluster = NULL;
    if (check_paths(job, &attempt.result_path, error) && choose_finding(&attempt, error)) {
        features_configure(&job->replay.features, &job->options.target);
        cluster = job_open(&job->options, error);
    }
    if (cluster)
        reproduce(&attempt, cluster, error);
    cluster_close(cluster);
    if (job->options.json && !attempt.output.length && error->kind != ERROR_NONE &&
        error->kind != ERROR_INPUT)
        reproduction_json(&attempt.output, &(struct reproduction){.name = attempt.chosen.name},
                          error->message);
    job->options.hooks->print(&attempt.output, error);
    return end_attempt(&attempt);
}

bool job_reproduce_on(struct reproduce_job *job, struct cluster *cluster, struct text *report,
                      struct error *error)
{
    struct attempt attempt = {.job = job};
    if (choose_finding(&attempt, error))
        reproduce(&attempt, cluster, error);
    text_add(report, text_string(&attempt.output));
    return end_attempt(&attempt);
}
