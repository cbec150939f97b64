/* What both of PostgreSQL's targets start from. */
#pragma once

#include "drivers/local/recipe.h"

/* Gives every node the same data, a command and its URLs. */
bool postgres_install(struct local *local, struct error *error);

/* The major release that made the data: 15. */
long postgres_release(const struct local *local);

/* The socket's name holds the port, even if nothing listens on it. */
const char *postgres_port(const struct local *local);

/* The path of a program that lies beside this one. The caller frees it. */
char *postgres_fellow(const char *program, const char *name);

/* Sees to it that a node which has just started leaves no shared memory behind. */
void postgres_free_segment(const struct local_node *node);
