/* Splits a command line into an argument list without a shell: quotes and backslashes work as they
 * do in one, and nothing is expanded. */
#pragma once

#include "base/error.h"
#include "base/string_list.h"

/* Adds the words to `words`, which the caller frees also after a failure. Fails on an empty line,
 * an open quote, and an unquoted character such as | or $ that only a shell would act on. */
bool words_split(const char *line, string_list *words, struct error *error);
