/* Judges a history's cycles: counts its anomalies, and settles each standard level. */
#ifndef CHECKER_CYCLES_VERDICTS_H
#define CHECKER_CYCLES_VERDICTS_H

#include "checker/witnesses/cycles.h"

/* It may leave the neighbours freed. */
void judge_cycles(struct explainer *explainer, struct neighbours *neighbours);

#endif
