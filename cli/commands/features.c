/* popcheck features: lists the catalogue, and what of it a server has. */
#include "cli/commands/commands.h"
#include "cli/common/job_options.h"
#include "workloads/hunt/jobs.h"

static enum exit_code run(const struct arguments *arguments, struct error *error)
{
    struct feature_catalogue catalogue = {0};
    struct hunt_job job = {.catalogue = &catalogue};
    const bool good =
        (arguments->operands.count ? job_options_parse(arguments, 0, &job.options, error)
                                   : job_options_parse_output(arguments, &job.options, error)) &&
        job_options_load_features(arguments, &catalogue, error) &&
        feature_catalogue_select(&catalogue, &(string_list){0}, &(string_list){0}, &job.features,
                                 error) &&
        job_features(&job, error);
    vector_free(&job.features);
    feature_catalogue_free(&catalogue);
    cluster_options_free(&job.options.target);
    return good ? EXIT_HELD : EXIT_INCONCLUSIVE;
}

const struct command features_command = {
    .name = "features",
    .operands = "[TARGET...]",
    .most_operands = SIZE_MAX,
    .summary = "list the features that hunt and run can switch on",
    .description =
        "A feature is one way to read, write, begin, index or plan, or something that goes on in "
        "the background. With a TARGET, it tries each feature on tables of its own there, and says "
        "why any is left out.",
    .options =
        (const struct option[]){
            CATALOGUE_OPTION, FORMAT_OPTION, TARGET_OPTIONS, {NULL, NULL, NULL}},
    .examples =
        (const char *const[]){"popcheck features", "popcheck features local:mariadb",
                              "popcheck features --catalogue mine.yaml --format json", NULL},
    .run = run,
};
