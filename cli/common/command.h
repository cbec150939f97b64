/* A command is a table of options and a function. Parsing, --help, the manual page and shell
 * completion all read the same table. */
#pragma once

#include "base/error.h"
#include "base/string_list.h"

enum exit_code {
    EXIT_HELD = 0,
    EXIT_VIOLATED = 1,
    EXIT_BAD_INPUT = 2,
    EXIT_INCONCLUSIVE = 3,
};

struct option {
    const char *name;  /* without the dashes */
    const char *value; /* its placeholder, such as "LEVEL" or "text|json"; NULL for a switch */
    const char *help;
};

struct argument {
    const struct option *option;
    const char *value; /* NULL for a switch */
};

struct arguments {
    VECTOR(struct argument) options; /* in the order given */
    VECTOR(const char *) operands;
};

struct command {
    const char *name;
    const char *operands; /* "FILE TARGET" */
    size_t least_operands, most_operands;
    const char *summary; /* one line */
    const char *description;
    const struct option *options; /* ends with a NULL name */
    const char *const *examples;  /* whole command lines; ends with NULL */
    /* If it sets the error, that is printed and decides the exit code. */
    enum exit_code (*run)(const struct arguments *arguments, struct error *error);
};

/* Takes `--name value` and `--name=value`; `--` ends the options. */
bool arguments_parse(const struct command *command, int count, char *const *words,
                     struct arguments *arguments, struct error *error);
void arguments_free(struct arguments *arguments);

bool arguments_has(const struct arguments *arguments, const char *name);

/* Steps through the values of a repeated option, from `*at` = 0 until it gives NULL. */
const char *arguments_next(const struct arguments *arguments, const char *name, size_t *at);

/* All of them. The caller frees the list. */
string_list arguments_values(const struct arguments *arguments, const char *name);

/* The value last given for the option, or NULL. */
const char *arguments_value(const struct arguments *arguments, const char *name);

/* Each leaves the result as it is if the option was not given. */
bool arguments_count(const struct arguments *arguments, const char *name, uint64_t least,
                     uint64_t most, uint64_t *count, struct error *error);
bool arguments_choice(const struct arguments *arguments, const char *name,
                      const char *const *choices, size_t choice_count, size_t *index,
                      struct error *error);
