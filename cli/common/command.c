#include "cli/common/command.h"

#include "base/name.h"
#include "base/quantity.h"

#include <string.h>

static const struct option *find_option(const struct command *command, const char *word,
                                        struct error *error)
{
    const char *start = word + strspn(word, "-");
    char *typed = memory_substring(start, strcspn(start, "="));
    VECTOR(const char *) names = {0};
    const struct option *found = NULL;
    for (const struct option *option = command->options; option->name; option++) {
        vector_push(&names, option->name);
        if (start == word + 2 && name_equal(typed, option->name))
            found = option;
    }
    if (!found) {
        vector_push(&names, "help");
        const size_t nearest = name_nearest(typed, names.items, names.count);
        const int shown = (int)strcspn(word, "=@:");
        if (nearest < names.count)
            error_format(error, ERROR_INPUT, "unknown option '%.*s'; did you mean '--%s'?", shown,
                         word, names.items[nearest]);
        else /* -pSECRET is how the mysql client takes a password */
            error_format(error, ERROR_INPUT, "unknown option '%.*s'; see 'popcheck %s --help'",
                         word[1] == '-' ? shown : 2, word, command->name);
    }
    vector_free(&names);
    free(typed);
    return found;
}

/* A URL may hold a password, so it must not get to where a message or a file name repeats it. */
static bool is_url(const char *word)
{
    const char *mark = strstr(word, "://");
    return mark && strcspn(word, " =/") > (size_t)(mark - word);
}

bool arguments_parse(const struct command *command, int count, char *const *words,
                     struct arguments *arguments, struct error *error)
{
    bool options_ended = false;
    for (int i = 0; i < count; i++) {
        const char *word = words[i];
        if (options_ended || word[0] != '-' || !word[1]) {
            if (is_url(word) && !strstr(command->operands, "TARGET"))
                return error_set(error, ERROR_INPUT, "%s takes %s, not a URL", command->name,
                                 command->operands);
            vector_push(&arguments->operands, word);
            continue;
        }
        if (strcmp(word, "--") == 0) {
            options_ended = true;
            continue;
        }
        const struct option *option = find_option(command, word, error);
        if (!option)
            return false;
        const char *value = strchr(word, '=');
        if (value && !option->value)
            return error_set(error, ERROR_INPUT, "--%s takes no value", option->name);
        if (value)
            value++;
        else if (option->value && i + 1 < count)
            value = words[++i];
        else if (option->value)
            return error_set(error, ERROR_INPUT, "--%s needs a value: --%s %s", option->name,
                             option->name, option->value);
        if (value && is_url(value))
            return error_set(error, ERROR_INPUT, "--%s takes %s, not a URL", option->name,
                             option->value);
        vector_push(&arguments->options, (struct argument){option, value});
    }
    const size_t given = arguments->operands.count;
    if (given < command->least_operands || given > command->most_operands)
        return error_set(error, ERROR_INPUT, "too %s arguments; usage: popcheck %s %s [OPTION]...",
                         given < command->least_operands ? "few" : "many", command->name,
                         command->operands);
    return true;
}

void arguments_free(struct arguments *arguments)
{
    vector_free(&arguments->options);
    vector_free(&arguments->operands);
}

const char *arguments_next(const struct arguments *arguments, const char *name, size_t *at)
{
    while (*at < arguments->options.count) {
        const struct argument *argument = &arguments->options.items[(*at)++];
        if (strcmp(argument->option->name, name) == 0)
            return argument->value ? argument->value : "";
    }
    return NULL;
}

bool arguments_has(const struct arguments *arguments, const char *name)
{
    return arguments_next(arguments, name, &(size_t){0}) != NULL;
}

const char *arguments_value(const struct arguments *arguments, const char *name)
{
    const char *last = NULL, *value;
    for (size_t at = 0; (value = arguments_next(arguments, name, &at));)
        last = value;
    return last;
}

string_list arguments_values(const struct arguments *arguments, const char *name)
{
    string_list values = {0};
    const char *value;
    for (size_t at = 0; (value = arguments_next(arguments, name, &at));)
        string_list_add(&values, value);
    return values;
}

bool arguments_count(const struct arguments *arguments, const char *name, uint64_t least,
                     uint64_t most, uint64_t *count, struct error *error)
{
    const char *value = arguments_value(arguments, name);
    return !value || quantity_count(value, least, most, count, error) ||
           error_prefix(error, "--%s", name);
}

bool arguments_choice(const struct arguments *arguments, const char *name,
                      const char *const *choices, size_t choice_count, size_t *index,
                      struct error *error)
{
    const char *value = arguments_value(arguments, name);
    return !value || name_choose(name, value, choices, choice_count, index, error);
}
