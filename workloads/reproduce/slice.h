/* Cuts a history down to the part that proves one finding. Nothing is rewritten: transactions and
 * operations are only left out, and every value that is read keeps its write. */
#pragma once

#include "base/error.h"
#include "workloads/reproduce/replay_goal.h"

/* A history that shows the goal's finding, and none that the whole lacks. */
struct history *slice_create(const struct replay_goal *goal, struct error *error);
