/* What all targets of Oracle's MySQL start from. */
#pragma once

#include "drivers/local/recipe.h"

/* Gives every node the same data, a command and root's URLs. Several nodes also get ports, binary
 * logs with GTIDs, and the account `replicator`. */
bool mysql_server_install(struct local *local, struct error *error);
