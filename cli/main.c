/* Picks the command, runs it, and turns its result into the exit code. */
#include "base/name.h"
#include "cli/commands/commands.h"
#include "cli/common/console.h"
#include "cli/help.h"

#include <malloc.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static void stop_without_memory(void)
{
    fputs("popcheck: out of memory; a history needs about 400 bytes a transaction, so raise the "
          "limit (ulimit -v) or use a shorter one\n",
          stderr);
    _exit(EXIT_INCONCLUSIVE);
}

static bool asks_for_help(const char *word)
{
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static const struct command *find_command(const char *word, struct error *error)
{
    VECTOR(const char *) names = {0};
    for (const struct command *const *command = commands; *command; command++)
        vector_push(&names, (*command)->name);
    if (word[0] == '-') {
        vector_push(&names, "--help");
        vector_push(&names, "--version");
    }
    size_t index;
    const bool found = name_choose("command", word, names.items, names.count, &index, error);
    vector_free(&names);
    return found ? commands[index] : NULL;
}

static enum exit_code dispatch(int count, char **words, struct error *error)
{
    struct text text = {0};
    if (count == 0) {
        help_overview(&text);
        fputs(text.bytes, stderr);
        text_free(&text);
        return EXIT_BAD_INPUT;
    }
    bool help =
        name_equal(words[0], "help") || name_equal(words[0], "--help") || asks_for_help(words[0]);
    if (name_equal(words[0], "--version") || name_equal(words[0], "version")) {
        text_add(&text, "popcheck " POPCHECK_VERSION "\n");
    } else if (help && count == 1) {
        help_overview(&text);
    } else {
        const struct command *command = find_command(words[help], error);
        if (!command)
            return EXIT_BAD_INPUT;
        for (int i = 1; i < count && strcmp(words[i], "--") != 0; i++)
            help = help || asks_for_help(words[i]);
        if (!help) {
            struct arguments arguments = {0};
            enum exit_code code = EXIT_BAD_INPUT;
            if (arguments_parse(command, count - 1, words + 1, &arguments, error))
                code = command->run(&arguments, error);
            arguments_free(&arguments);
            return code;
        }
        help_command(&text, command);
    }
    console_print(&text, error);
    return EXIT_HELD;
}

int main(int argc, char **argv)
{
    memory_on_exhaustion(stop_without_memory);
    /* A fixed threshold keeps large arrays in mappings of their own, which grow without copying
     * and go back to the system when freed. */
    mallopt(M_MMAP_THRESHOLD, 2 << 20);
    /* Each further arena would reserve 64 MiB of an address space that ulimit -v may bound. */
    mallopt(M_ARENA_MAX, 1);
    /* A closed socket and a file past its size limit are errors to report, not reasons to die. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    /* If our parent ignored it, we would never learn how our own children ended. */
    signal(SIGCHLD, SIG_DFL);

    struct error error = {0};
    const enum exit_code code = dispatch(argc - 1, argv + 1, &error);
    if (error.kind == ERROR_NONE)
        return (int)code;
    console_note("%s", error.message);
    return error.kind == ERROR_INPUT ? EXIT_BAD_INPUT : EXIT_INCONCLUSIVE;
}
