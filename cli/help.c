#include "cli/help.h"

#include "cli/commands/commands.h"

enum { WIDTH = 100, SUMMARY_COLUMN = 14, OPTION_COLUMN = 30 };

void help_overview(struct text *text)
{
    text_add(text, "popcheck finds isolation anomalies in MySQL, PostgreSQL and TDSQL clusters.\n\n"
                   "Usage: popcheck COMMAND [ARGUMENT]... [OPTION]...\n\nCommands:\n");
    for (const struct command *const *command = commands; *command; command++) {
        text_format(text, "  %s", (*command)->name);
        text_pad(text, SUMMARY_COLUMN);
        text_add_wrapped(text, (*command)->summary, SUMMARY_COLUMN, WIDTH);
    }
    text_add(text, "\nExamples:\n");
    for (const struct command *const *command = commands; *command; command++)
        text_format(text, "  %s\n", (*command)->examples[0]);
    text_add(text, "\nExit: 0 the expected level held, 1 violated, 2 bad usage or input, "
                   "3 inconclusive.\n"
                   "More: popcheck COMMAND --help, popcheck --version, man popcheck\n");
}

void help_command(struct text *text, const struct command *command)
{
    text_format(text, "Usage: popcheck %s %s [OPTION]...\n\n", command->name, command->operands);
    text_add_wrapped(text, command->description, 0, WIDTH);
    if (command->options->name)
        text_add(text, "\nOptions:\n");
    for (const struct option *option = command->options; option->name; option++) {
        text_format(text, "  --%s", option->name);
        if (option->value)
            text_format(text, " %s", option->value);
        if (text_column(text) + 2 > OPTION_COLUMN)
            text_add_char(text, '\n');
        text_pad(text, OPTION_COLUMN);
        text_add_wrapped(text, option->help, OPTION_COLUMN, WIDTH);
    }
    text_add(text, "\nExamples:\n");
    for (const char *const *example = command->examples; *example; example++)
        text_format(text, "  %s\n", *example);
}
