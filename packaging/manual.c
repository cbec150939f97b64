/* Writes the manual page. */
#include "checker/findings/level.h"
#include "packaging/generator.h"

/* As text that roff neither obeys nor prettifies. */
static void add_escaped(struct text *text, const char *string)
{
    for (const char *at = string; *at; at++) {
        if (*at == '.' && text_column(text) == 0)
            text_add(text, "\\&");
        switch (*at) {
        case '\\':
            text_add(text, "\\e");
            break;
        case '-':
            text_add(text, "\\-");
            break;
        case '\'':
            text_add(text, "\\(aq");
            break;
        default:
            text_add_char(text, *at);
        }
    }
}

static void add_line(struct text *text, const char *before, const char *string, const char *after)
{
    text_add(text, before);
    add_escaped(text, string);
    text_add(text, after);
}

static void add_command(struct text *text, const struct command *command)
{
    add_line(text, ".SS popcheck ", command->name, " ");
    add_line(text, "", command->operands, "\n");
    add_line(text, "", command->description, "\n");
    for (const struct option *option = command->options; option->name; option++) {
        add_line(text, ".TP\n\\fB\\-\\-", option->name, "\\fR");
        if (option->value)
            add_line(text, " \\fI", option->value, "\\fR");
        add_line(text, "\n", option->help, "\n");
    }
    text_add(text, ".PP\nExamples:\n");
    for (const char *const *example = command->examples; *example; example++)
        add_line(text, ".IP \"\" 4\n", *example, "\n");
}

static void write_manual(struct text *text)
{
    text_add(text, ".TH POPCHECK 1 \"\" \"popcheck " POPCHECK_VERSION "\"\n.nh\n.ad l\n"
                   ".SH NAME\npopcheck \\- find isolation anomalies in SQL databases\n"
                   ".SH SYNOPSIS\n\\fBpopcheck\\fR \\fICOMMAND\\fR [\\fIARGUMENT\\fR]... "
                   "[\\fIOPTION\\fR]...\n.br\n"
                   "\\fBpopcheck\\fR [\\fICOMMAND\\fR] \\fB\\-\\-help\\fR\n.br\n"
                   "\\fBpopcheck \\-\\-version\\fR\n"
                   ".SH DESCRIPTION\n"
                   "popcheck runs transactions on MySQL, PostgreSQL and TDSQL clusters, records "
                   "what each client saw, and reports the anomalies that the record proves. "
                   "Results go to standard output; progress and warnings go to standard error.\n");
    for (const struct command *const *command = commands; *command; command++) {
        add_line(text, ".TP 12\n.B ", (*command)->name, "\n");
        add_line(text, "", (*command)->summary, "\n");
    }
    text_add(text, ".SH COMMANDS\n");
    for (const struct command *const *command = commands; *command; command++)
        add_command(text, *command);
    text_add(text, ".SH LEVELS\nEvery check judges these:\n");
    for (size_t level = 0; level < LEVEL_COUNT; level++)
        add_line(text, "", level_names[level], level + 1 < LEVEL_COUNT ? ",\n" : ".\n");
    text_add(text, ".SH EXIT STATUS\n"
                   ".TP\n.B 0\nThe expected level held, or the command did its work.\n"
                   ".TP\n.B 1\nThe expected level was violated; for \\fBcampaign\\fR and "
                   "\\fBmerge\\fR, in a new way. For \\fBreproduce\\fR: not reproduced.\n"
                   ".TP\n.B 2\nBad usage or bad input.\n"
                   ".TP\n.B 3\nInconclusive: no connection, no committed transaction, or no room "
                   "on the disk.\n"
                   ".SH ENVIRONMENT\n"
                   ".TP\n.B POPCHECK_PASSWORD\nThe password for targets whose URL has none.\n"
                   ".TP\n.B NO_COLOR\nIf set, nothing is printed in colour.\n"
                   ".TP\n.B TMPDIR\nWhere throwaway servers keep their files.\n"
                   ".SH SEE ALSO\nThe full manual and the examples are in "
                   "\\fIshare/doc/popcheck\\fR under the prefix of the installation.\n");
}

int main(int argc, char **argv)
{
    return generate(argc, argv, write_manual);
}
