/* popcheck convert: writes a history in another format. */
#include "cli/commands/commands.h"
#include "cli/common/console.h"
#include "cli/common/judgement.h"
#include "history/load.h"
#include "history/save.h"

static enum exit_code run(const struct arguments *arguments, struct error *error)
{
    const char *in = arguments->operands.items[0], *out = arguments->operands.items[1];
    if (!history_check_name(out, error))
        return EXIT_BAD_INPUT;
    if (history_is_in_file(in, out)) {
        error_format(error, ERROR_INPUT,
                     "%s and %s are the same file; give another name to write to", in, out);
        return EXIT_BAD_INPUT;
    }
    struct history *history = history_load_as(
        in, arguments_has(arguments, "excerpt") ? EXTENT_EXCERPT : EXTENT_WHOLE, error);
    const bool saved = history && history_save(history, NULL, out, error);
    if (saved && history->cut)
        console_note("warning: %s was cut short; what it holds was converted", in);
    if (saved && history->mismatch_line)
        console_note("warning: %s:%u: this completion has none of its invocation's writes; each "
                     "such pair was converted as two transactions",
                     in, history->mismatch_line);
    history_free(history);
    return EXIT_HELD;
}

static const struct option options[] = {EXCERPT_OPTION, {NULL, NULL, NULL}};

static const char *const examples[] = {
    "popcheck convert history.pop.gz history.edn",
    "popcheck convert history.json history.pop.gz",
    NULL,
};

const struct command convert_command = {
    .name = "convert",
    .operands = "IN OUT",
    .least_operands = 2,
    .most_operands = 2,
    .summary = "write a history as a log, or as EDN or JSON that Elle reads",
    .description =
        "Reads any history but a schedule, and writes it in the format that OUT's name ends in: "
        ".edn, .json, .jsonl, or .pop for popcheck's log, each with or without .gz. Nothing that "
        "the checker uses is lost.",
    .options = options,
    .examples = examples,
    .run = run,
};
