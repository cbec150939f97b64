/* popcheck hunt: many short runs over the catalogue of features. */
#include "cli/commands/commands.h"
#include "cli/common/job_options.h"
#include "cli/common/judgement.h"
#include "workloads/hunt/jobs.h"

static const struct option options[] = {
    {"time", "TIME", "stop after this long (default: 10m)"},
    LEVELS_OPTION,
    {"feature", "NAME", "choose only from these features or kinds; may be repeated"},
    {"without", "NAME", "leave this feature or kind out; may be repeated"},
    CATALOGUE_OPTION,
    {"seed", "N", "decides the features and shapes of the first rounds (default: random)"},
    {"out", "DIR", "for the reports (default: a new folder in " RUN_DEFAULT_PARENT ")"},
    FORMAT_OPTION,
    PATIENCE_SETTINGS(AS_OPTION) FAULT_SETTINGS(AS_OPTION) TARGET_OPTIONS,
    {NULL, NULL, NULL},
};

static bool choose_features(const struct arguments *arguments, struct hunt_job *job,
                            struct error *error)
{
    string_list with = arguments_values(arguments, "feature"),
                without = arguments_values(arguments, "without");
    const bool chosen =
        feature_catalogue_select(job->catalogue, &with, &without, &job->features, error);
    string_list_free(&with);
    string_list_free(&without);
    return chosen;
}

static enum exit_code run(const struct arguments *arguments, struct error *error)
{
    struct feature_catalogue catalogue = {0};
    struct hunt_job job = {.catalogue = &catalogue};
    settings_init(&job.settings);
    const bool good = job_options_parse_settings(arguments, &job.settings, &job.out, error) &&
                      job_options_parse(arguments, 0, &job.options, error) &&
                      job_options_load_features(arguments, &catalogue, error) &&
                      choose_features(arguments, &job, error) &&
                      settings_check(&job.settings, &job.options.target, error);
    const enum exit_code code =
        good ? judgement_conclude(job_hunt(&job, error), error) : EXIT_BAD_INPUT;
    settings_free(&job.settings);
    vector_free(&job.features);
    feature_catalogue_free(&catalogue);
    cluster_options_free(&job.options.target);
    return code;
}

static const char *const examples[] = {
    "popcheck hunt local:postgres --time 2m",
    "popcheck hunt local:mariadb --isolation repeatable-read --without background",
    "popcheck hunt postgresql://ci@db1/test --time 1h --feature merge --feature table",
    NULL,
};

const struct command hunt_command = {
    .name = "hunt",
    .operands = "TARGET...",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .summary = "look for a server's isolation bugs, and write a report of each",
    .description =
        "Makes many short runs, each with a few features switched on: other statements, tables, "
        "indexes, plans and background work. It judges what the server promises, shrinks each "
        "violation to the features that matter, and writes a bug report. A TARGET is as for run. "
        "The exit code is 1 if a finding is new, and 0 if the profile knows them all. Ctrl-C ends "
        "the hunt with a summary.",
    .options = options,
    .examples = examples,
    .run = run,
};
