/* Sends a workload's reads, writes and scans once, with every extra statement, and rolls back. A
 * missing privilege or an unsupported statement then stops the run with one clear line, where it
 * would otherwise abort every transaction that has it. It uses keys that no workload does. */
#pragma once

#include "drivers/cluster/connection.h"
#include "workloads/plan/settings.h"
#include "workloads/statements/schema.h"

bool rehearsal_run(struct connection *connection, const struct schema *schema,
                   const struct settings *settings, struct error *error);
