/* Judges the levels above read committed where registers leave the version order open. */
#pragma once

#include "checker/witnesses/cycles.h"

/* For each level not yet known to be violated, adds the orders that it forces until a cycle closes
 * or nothing changes. Sets the share of ordered write pairs. */
void infer_orders(struct explainer *explainer, struct neighbours *neighbours);
