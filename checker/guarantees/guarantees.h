/* Judges the guarantees, once the levels have been. */
#pragma once

#include "checker/versions/versions.h"

/* Decides those that are `wanted` and that the history has the facts for, and counts their tests.
 * Only a guarantee that decides the verdict gets a witness. */
void judge_guarantees(const struct evidence *evidence, const struct version_order *order,
                      level_set wanted, struct collector *collector);
