/* popcheck explain: judges a written schedule. */
#include "base/input/input.h"
#include "cli/commands/commands.h"
#include "cli/common/judgement.h"

#include <string.h>

/* Enough to list every cycle of a schedule that a person writes. */
enum { EXPLAINED_WITNESSES = 20 };

/* The shell splits a schedule that was not quoted. */
static bool read_schedule(const struct arguments *arguments, struct schedule *schedule,
                          struct error *error)
{
    struct text text = {0};
    bool good = true;
    if (arguments->operands.count == 1 && strcmp(arguments->operands.items[0], "-") == 0)
        good = input_load("-", SCHEDULE_TEXT_LIMIT, &text, error);
    else
        for (size_t i = 0; i < arguments->operands.count; i++)
            text_format(&text, i ? " %s" : "%s", arguments->operands.items[i]);
    if (good && !schedule_parse(text_string(&text), schedule, error))
        good = error_set(error, error->kind, "schedule:%s", error->message);
    text_free(&text);
    return good;
}

static enum exit_code run(const struct arguments *arguments, struct error *error)
{
    struct judgement judgement;
    struct schedule schedule = {0};
    if (!judgement_parse(arguments, &judgement, error) ||
        !read_schedule(arguments, &schedule, error))
        return EXIT_BAD_INPUT;
    if (!judgement.shown_witnesses && judgement.format == REPORT_TEXT)
        judgement.options.witnesses = EXPLAINED_WITNESSES;
    struct history *history = schedule_history(&schedule, error);
    if (history) {
        struct findings *findings = check_history(history, &judgement.options);
        judgement_print(&judgement, &schedule, history, findings, error);
        findings_free(findings);
    } else {
        error_format(error, error->kind, "schedule:%s", error->message);
    }
    history_free(history);
    schedule_free(&schedule);
    return EXIT_HELD;
}

static const struct option options[] = {
    JUDGEMENT_OPTIONS,
    {NULL, NULL, NULL},
};

static const char *const examples[] = {
    "popcheck explain 'R1[x0] W2[x1] C2 W1[x2]'",
    "popcheck explain 'r1(x) r2(y) w1(y) w2(x) c1 c2' --expect snapshot-isolation",
    "popcheck explain 'R1[P] I2[x in P] C2 R1[P]' --format json",
    NULL,
};

const struct command explain_command = {
    .name = "explain",
    .operands = "SCHEDULE",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .summary = "name the anomalies of a written schedule",
    .description =
        "Prints a schedule's partial order pairs, its cycles and the levels that it keeps. R1[x0] "
        "is a read by transaction 1 of version 0 of x, W2[x1] a write, C2 a commit and A1 a "
        "rollback. - reads the schedule from standard input.",
    .options = options,
    .examples = examples,
    .run = run,
};
