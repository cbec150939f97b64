/* The user's terminal: standard output for results, standard error for the rest, and Ctrl-C. */
#pragma once

#include "workloads/run/progress_hooks.h"

/* Writes the text to standard output and empties it. */
bool console_print(struct text *text, struct error *error);

/* One line of printable ASCII on standard error, after "popcheck: ". */
void console_note(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Whether standard output is a terminal that takes colour, and NO_COLOR is not set. */
bool console_has_colour(void);

/* SIGTERM and SIGHUP count as interrupts too. The status line shows only on a terminal. */
extern const struct progress_hooks console_hooks;
