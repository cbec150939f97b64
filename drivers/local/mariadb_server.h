/* What all of MariaDB's targets start from. */
#pragma once

#include "drivers/local/recipe.h"

/* Gives every node the same data, a command that opens no port, and root's URLs. */
bool mariadb_install(struct local *local, struct error *error);
