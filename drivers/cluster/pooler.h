/* Keeps settings out of the sessions of a pooler such as pgbouncer, which other people share. */
#pragma once

#include "base/text.h"

/* Adds PostgreSQL's SET statement in the form that lasts for one transaction, and a semicolon.
 * Returns false, and adds nothing, for anything but a single SET. */
bool pooler_add_local(struct text *settings, const char *sql);
