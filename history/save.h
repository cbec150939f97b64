/* Writes a history as a log, or in one of Jepsen's forms. */
#pragma once

#include "base/error.h"
#include "history/model/history.h"

/* The name decides the form: .edn, .json, .jsonl or .pop, each with or without .gz. With `chosen`
 * (a flag for each transaction) only those transactions are written: choose the writer of every
 * value that a chosen one read too, or that read becomes a garbage-read. */
bool history_save(const struct history *history, const bool *chosen, const char *path,
                  struct error *error);

/* Fails as history_save would on a name that decides no form. */
bool history_check_name(const char *path, struct error *error);
