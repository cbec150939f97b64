/* The finding that `reproduce` is after: which it is, and whether another history shows it. */
#pragma once

#include "checker/check.h"
#include "workloads/reproduce/replay_goal.h"

struct chosen_finding {
    struct findings *findings; /* of the whole history */
    size_t index;              /* among the anomalies, and then the phenomena */
    const char *name;
    const struct witness *witness;
    struct replay_goal goal; /* refers to this structure, which must not move */
};

/* Checks the history and picks witness `number`, from 1, of the name. Without a name it takes a
 * finding that the options forbid, or else any. Fails if there is none. The caller frees
 * `chosen`, also then. */
bool finding_choose(struct chosen_finding *chosen, const struct history *history,
                    struct check_options options, const char *name, uint32_t number,
                    struct error *error);
void chosen_free(struct chosen_finding *chosen);

struct findings *chosen_check(const struct chosen_finding *chosen, const struct history *other);

/* A witness of the same name, which is forbidden if the chosen one is; or NULL. */
const struct witness *chosen_match(const struct chosen_finding *chosen,
                                   const struct findings *other);
