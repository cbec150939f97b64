/* The tables that a report and an explanation share. Each starts with an empty line. */
#pragma once

#include "checker/findings/findings.h"

/* Anomalies and phenomena with their counts, and what the expected level says of each. */
void tables_add_names(struct text *text, const struct findings *findings);

/* The guarantees that decide the verdict, if any do, and how well each was tested. */
void tables_add_guarantees(struct text *text, const struct findings *findings);

/* The levels that hold and those that are violated. */
void tables_add_levels(struct text *text, const struct findings *findings);
