/* The options of the commands that work on a server. */
#pragma once

#include "cli/common/command.h"
#include "workloads/jobs/jobs.h"

/* Rows for a command's table of options. */
/* clang-format off */
#define AS_OPTION(name, placeholder, initial, help, ...) {name, placeholder, help}, /* a setting */
#define LEVELS_OPTION                                                                              \
    {"isolation", "LEVEL", "ask the server for this level; may be repeated (default: all it has)"}
#define FORMAT_OPTION {"format", "text|json", "of standard output (default: text)"}
#define CATALOGUE_OPTION {"catalogue", "FILE", "also take features from this YAML file; may be repeated"}
#define PLAY_OPTIONS                                                                               \
    {"lock-timeout", "TIME", "have the server end longer lock waits (default: 10s)"},              \
    {"block-wait", "TIME",                                                                         \
     "where the server cannot be asked, so slow a statement is blocked (default: 250ms)"}
#define TARGET_OPTIONS                                                                             \
    {"profile", "NAME|FILE", "the server's dialect and promises (default: detected)"},             \
    {"password-file", "FILE", "read the password from the file's first line"},                     \
    {"connect-timeout", "TIME", "give up connecting after this long (default: 10s)"},              \
    {"connection-sql", "SQL", "run this on every new connection; may be repeated"},                \
    {"table-options", "SQL", "add this to CREATE TABLE, such as ENGINE=MyISAM"},                   \
    {"server-setting", "NAME=VALUE", "configure a local: server; may be repeated"}
/* clang-format on */

/* Fills zeroed options from those rows, taking the operands from `first_target` on as targets, and
 * checks them. The caller frees them, also after a failure. Passwords are erased from the operands,
 * and so from the process list. */
bool job_options_parse(const struct arguments *arguments, size_t first_target,
                       struct job_options *options, struct error *error);

/* Only the levels and the format. */
bool job_options_parse_output(const struct arguments *arguments, struct job_options *options,
                              struct error *error);

/* The rows of PLAY_OPTIONS. */
bool job_options_parse_play(const struct arguments *arguments, struct play_settings *play,
                            struct error *error);

/* Loads the features that are built in and those of CATALOGUE_OPTION. The caller frees them, also
 * after a failure. */
bool job_options_load_features(const struct arguments *arguments,
                               struct feature_catalogue *catalogue, struct error *error);

/* Takes the options that are settings, and --out. */
bool job_options_parse_settings(const struct arguments *arguments, struct settings *settings,
                                const char **out, struct error *error);
