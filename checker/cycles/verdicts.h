/* Judges a history's cycles: counts its anomalies, and settles each standard level. */
#pragma once

#include "checker/witnesses/cycles.h"

/* It may leave the neighbours freed. */
void judge_cycles(struct explainer *explainer, struct neighbours *neighbours);
