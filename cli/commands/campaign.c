/* popcheck campaign: the runs that a file describes, and what is new in their findings. */
#include "workloads/campaign/campaign.h"
#include "cli/commands/commands.h"
#include "cli/common/console.h"
#include "cli/common/judgement.h"

static const struct option options[] = {
    {"out", "DIR",
     "for the results; an unfinished one is resumed (default: new, in popcheck-runs)"},
    {"baseline", "DIR", "an earlier night, in place of the file's; may be repeated"},
    {"shard", "I/N", "make only the Ith of N parts of the runs, from 1; see merge"},
    {"validate", NULL, "check the file and list its runs, without reaching any server"},
    {NULL, NULL, NULL},
};

static enum exit_code run(const struct arguments *arguments, struct error *error)
{
    struct campaign_request request = {arguments_value(arguments, "out"),
                                       arguments_values(arguments, "baseline"), &console_hooks};
    const enum verdict verdict =
        campaign_run(&request, arguments->operands.items[0], arguments_value(arguments, "shard"),
                     arguments_has(arguments, "validate"), error);
    string_list_free(&request.baselines);
    return judgement_conclude(verdict, error);
}

static const char *const examples[] = {
    "popcheck campaign nightly.yaml --out tuesday --baseline monday",
    "popcheck campaign nightly.yaml --validate",
    "popcheck campaign nightly.yaml --shard 1/4 --out shard-1",
    NULL,
};

const struct command campaign_command = {
    .name = "campaign",
    .operands = "FILE",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "make the runs of a YAML file, and report what is new",
    .description =
        "Runs every combination of the file's targets, isolation levels, workloads, faults and "
        "seeds, and leaves summary.txt, summary.json, junit.xml and a folder for each run. A "
        "finding is known if the baseline or the file's accepted list has it or a graver one, and "
        "otherwise new. Exits with 1 if a finding is new, else with 3 if any run could not be "
        "made. After an interruption, the same command with the same --out resumes.",
    .options = options,
    .examples = examples,
    .run = run,
};
