/* Throwaway servers, started from the system's packages in a private folder and reached over
 * sockets in it. */
#pragma once

#include "drivers/local/recipe.h"

const struct local_kind *local_find_kind(const char *target, struct error *error);

/* Whether the servers, with these settings, have one primary whose place another can take. */
bool local_check_promotion(const struct local_kind *kind, const string_list *server_settings,
                           struct error *error);

/* Returns once every node serves. */
struct local *local_start(const char *target, struct local_options options, struct error *error);
void local_remove(struct local *local);

enum node_action {
    NODE_KILL,    /* SIGKILL to all its processes */
    NODE_RESTART, /* stops it cleanly if it runs, starts it, and waits until it serves */
    NODE_PAUSE,
    NODE_RESUME,

    /* These go by the nodes' present roles, whichever node is named. All must be running. */
    NODE_HOLD_BACK,   /* keeps further commits from the replicas, until NODE_FAIL_OVER */
    NODE_FAIL_OVER,   /* kills the primary, promotes a replica, and makes the old primary one */
    NODE_SWITCH_OVER, /* ends writes, lets a replica catch up, and swaps the two */
};

bool local_act(struct local *local, size_t node, enum node_action action, struct error *error);
