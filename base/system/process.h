/* Runs other programs from argument lists, never through a shell. */
#pragma once

#include "base/error.h"

#include <stdint.h>
#include <sys/types.h>

/* Runs the program, found by PATH, and waits for it. `arguments` ends with NULL. It gets no input
 * and a session of its own, so Ctrl-C does not reach it; after `timeout` it is killed with its
 * process group. Unless it exits with 0, the error names it and quotes the end of its output. */
bool process_run(char *const *arguments, int64_t timeout, struct error *error);

/* Reaps a child, giving waitpid's status. False if it still runs after `timeout`. */
bool process_wait(pid_t pid, int64_t timeout, int *status);
