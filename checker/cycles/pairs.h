/* Counts the anomalies of two transactions exactly: one for each name and pair.
 *
 * One of a pair's two edges runs backward in rank. So each transaction looks only at those of
 * higher rank that have an edge to it, and asks whether it has an edge to them. */
#pragma once

#include "checker/cycles/ranking.h"
#include "checker/witnesses/cycles.h"

/* Also fills in the ranking's `horizon` and `shortest`. */
void find_pairs(struct explainer *explainer, struct ranking *ranking);
