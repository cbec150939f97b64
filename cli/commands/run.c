/* popcheck run: a workload at each isolation level in turn, on one cluster. */
#include "cli/commands/commands.h"
#include "cli/common/console.h"
#include "cli/common/job_options.h"
#include "cli/common/judgement.h"

static const struct option options[] = {
    LEVELS_OPTION,
    {"expect", "LEVEL", "the level to judge (default: what the server promises)"},
    GUARANTEE_OPTION,
    {"feature", "NAME", "switch this feature on; may be repeated"},
    CATALOGUE_OPTION,
    {"out", "DIR", "for logs and reports (default: a new folder in " RUN_DEFAULT_PARENT ")"},
    FORMAT_OPTION,
    SQL_OPTION,
    SETTINGS(AS_OPTION) TARGET_OPTIONS,
    {NULL, NULL, NULL},
};

static bool parse_expected(const struct arguments *arguments, struct run_job *job,
                           enum level *expected, struct error *error)
{
    const char *typed;
    for (size_t at = 0; (typed = arguments_next(arguments, "expect", &at));
         job->expected = expected)
        if (!level_parse(typed, expected, error))
            return error_prefix(error, "--expect");
    return true;
}

/* Loading the catalogue checks every entry, which a run without features has no use for. */
static bool choose_features(const struct arguments *arguments, struct feature_catalogue *catalogue,
                            feature_list *features, struct error *error)
{
    if (!arguments_has(arguments, "feature") && !arguments_has(arguments, "catalogue"))
        return true;
    string_list typed = arguments_values(arguments, "feature");
    const bool chosen = job_options_load_features(arguments, catalogue, error) &&
                        (feature_catalogue_choose(catalogue, &typed, features, error) ||
                         error_prefix(error, "--feature"));
    string_list_free(&typed);
    return chosen;
}

static enum exit_code run(const struct arguments *arguments, struct error *error)
{
    struct run_job job = {.sql = arguments_has(arguments, "sql"),
                          .colour = console_has_colour(),
                          .has_workload = arguments_has(arguments, "workload")};
    struct feature_catalogue catalogue = {0};
    enum level expected;
    settings_init(&job.settings);
    const bool good = parse_expected(arguments, &job, &expected, error) &&
                      job_options_parse_settings(arguments, &job.settings, &job.out, error) &&
                      judgement_parse_guarantees(arguments, &job.guarantees, error) &&
                      job_options_parse(arguments, 0, &job.options, error) &&
                      choose_features(arguments, &catalogue, &job.features, error) &&
                      settings_check(&job.settings, &job.options.target, error);
    const enum exit_code code =
        good ? judgement_conclude(job_run(&job, error), error) : EXIT_BAD_INPUT;
    settings_free(&job.settings);
    vector_free(&job.features);
    feature_catalogue_free(&catalogue);
    cluster_options_free(&job.options.target);
    return code;
}

static const char *const examples[] = {
    "popcheck run local:postgres",
    "popcheck run local:mariadb --isolation repeatable-read --expect snapshot-isolation",
    "popcheck run local:postgres --isolation serializable --time 1m --fault cut --fault kill",
    "popcheck run mysql://ci@db1/test mysql://ci@db2/test --workload predicate --txns 100k",
    NULL,
};

const struct command run_command = {
    .name = "run",
    .operands = "TARGET...",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .summary = "run a random workload on a server, record it and check it",
    .description =
        "Runs concurrent random transactions at each isolation level in turn, and judges whether "
        "the server kept the level expected of it. A TARGET is a postgresql:// or mysql:// URL, or "
        "a throwaway server: local:postgres, local:mariadb, local:mysql, local:postgres-replica, "
        "local:mariadb-replica, local:mysql-replica, local:galera, local:mysql-group or "
        "local:spider. Several URLs are endpoints of one cluster. Each level leaves "
        "history.pop.gz, report.txt and report.json in DIR/LEVEL. Ctrl-C ends the run with a "
        "report.",
    .options = options,
    .examples = examples,
    .run = run,
};
