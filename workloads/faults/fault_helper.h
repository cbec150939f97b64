/* A process that runs the user's fault commands, so that a fault is healed even if popcheck is
 * killed: when its socket closes, for whatever reason, it runs the stop command that is owed. It
 * has a session of its own, out of reach of the terminal and of signals to the process group. */
#pragma once

#include "base/error.h"
#include "base/string_list.h"

/* Command lines in pairs, which are borrowed, and how long each may take. */
struct fault_commands {
    const string_list *starts, *stops;
    int64_t timeout;
};

struct fault_helper;

/* It forks, so call it before starting threads that allocate or print. */
struct fault_helper *fault_helper_create(struct fault_commands commands, struct error *error);
void fault_helper_free(struct fault_helper *helper);

/* The start command of a pair. */
const char *fault_helper_command(const struct fault_helper *helper, size_t index);

/* Runs the pair's start command, or its stop command up to three times until it succeeds. A stop
 * must follow each start, also one that failed. */
bool fault_helper_run(struct fault_helper *helper, size_t index, bool starts, struct error *error);
