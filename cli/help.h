/* The text of --help. */
#pragma once

#include "base/text.h"
#include "cli/common/command.h"

void help_overview(struct text *text);
void help_command(struct text *text, const struct command *command);
