/* Throwaway servers, started from the system's packages in a private folder and reached over
 * sockets in it. */
#pragma once

#include "drivers/local/recipe.h"

const struct local_kind *local_find_kind(const char *target, struct error *error);

/* Returns once every node serves. */
struct local *local_start(const char *target, struct local_options options, struct error *error);
void local_remove(struct local *local);

enum node_action {
    NODE_KILL,    /* SIGKILL to all its processes */
    NODE_RESTART, /* stops it cleanly if it runs, starts it, and waits until it serves */
    NODE_PAUSE,
    NODE_RESUME,
};

bool local_act(struct local *local, size_t node, enum node_action action, struct error *error);
