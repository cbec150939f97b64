/* popcheck profile: lists the built-in profiles, prints one, or checks a file. */
#include "cli/commands/commands.h"
#include "cli/common/console.h"
#include "workloads/jobs/jobs.h"

enum { DESCRIPTION_COLUMN = 16, PROMISE_COLUMN = 20 };

static bool list_profiles(struct text *text, struct error *error)
{
    for (const struct profile_source *source = profile_sources; source->name; source++) {
        struct profile *profile = profile_load(source->name, error);
        if (!profile)
            return false;
        text_add(text, source->name);
        text_pad(text, DESCRIPTION_COLUMN);
        text_format(text, "%s\n", profile->description);
        profile_free(profile);
    }
    return true;
}

static bool check_file(const char *path, struct text *text, struct error *error)
{
    struct profile *profile = job_load_profile(path, error);
    if (!profile)
        return false;
    text_add_printable(text, path);
    text_add(text, " is a valid profile. Asked and promised:\n");
    for (size_t i = 0; i < ISOLATION_COUNT; i++) {
        const char *level = profile->promises.levels[i];
        text_format(text, "  %s", isolation_names[i]);
        text_pad(text, PROMISE_COLUMN);
        text_add_printable(text, level ? level : "(not offered)");
        const char *guarantees = level ? profile->guarantees.levels[i] : NULL;
        text_add(text, guarantees && *guarantees ? ", with " : "");
        text_add_printable(text, guarantees ? guarantees : "");
        text_add_char(text, '\n');
    }
    profile_free(profile);
    return true;
}

static bool show_profile(const char *name_or_path, struct text *text, struct error *error)
{
    struct error unknown;
    const struct profile_source *source = profile_find_source(name_or_path, &unknown);
    if (!source)
        return check_file(name_or_path, text, error);
    text_add(text, source->yaml);
    return true;
}

static enum exit_code run_profile(const struct arguments *arguments, struct error *error)
{
    struct text text = {0};
    const bool made = arguments->operands.count
                          ? show_profile(arguments->operands.items[0], &text, error)
                          : list_profiles(&text, error);
    if (made)
        console_print(&text, error);
    text_free(&text);
    return EXIT_HELD;
}

const struct command profile_command = {
    .name = "profile",
    .operands = "[NAME|FILE]",
    .most_operands = 1,
    .summary = "list the built-in server profiles, print one, or check your own",
    .description =
        "A profile holds a server's dialect and the level that it promises for each "
        "level asked. With a name, prints that profile as YAML, to copy, change and pass "
        "to --profile. With a file, checks it.",
    .options = (const struct option[]){{NULL, NULL, NULL}},
    .examples = (const char *const[]){"popcheck profile", "popcheck profile tdsql > mine.yaml",
                                      "popcheck profile mine.yaml", NULL},
    .run = run_profile,
};
