/* popcheck merge: the folders of a campaign's shards, as one. */
#include "cli/commands/commands.h"
#include "cli/common/console.h"
#include "cli/common/judgement.h"
#include "workloads/campaign/campaign.h"

static const struct option options[] = {
    {"out", "DIR", "for the merged results; must be given"},
    {"baseline", "DIR", "an earlier night, besides those the shards had; may be repeated"},
    {NULL, NULL, NULL},
};

static enum exit_code run(const struct arguments *arguments, struct error *error)
{
    const char *out = arguments_value(arguments, "out");
    if (!out) {
        error_format(error, ERROR_INPUT, "merge needs --out DIR, a folder for the result");
        return EXIT_BAD_INPUT;
    }
    struct campaign_request request = {out, arguments_values(arguments, "baseline"),
                                       &console_hooks};
    const enum verdict verdict =
        campaign_merge(&request, arguments->operands.items, arguments->operands.count, error);
    string_list_free(&request.baselines);
    return judgement_conclude(verdict, error);
}

static const char *const examples[] = {
    "popcheck merge shard-1 shard-2 --out tuesday",
    "popcheck merge shard-* --out tuesday --baseline monday",
    NULL,
};

const struct command merge_command = {
    .name = "merge",
    .operands = "DIR...",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .summary = "join the folders of a campaign's shards",
    .description =
        "Copies the runs of the folders that campaign --shard left into one, with one summary, as "
        "if a single campaign had made them. The exit code is a campaign's. A missing shard makes "
        "the result inconclusive; a shard given twice, or one of another campaign, is refused.",
    .options = options,
    .examples = examples,
    .run = run,
};
