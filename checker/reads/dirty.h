/* The anomalies of a single edge, in which aborted transactions take part too, and reads of what
 * was not yet committed. */
#pragma once

#include "checker/versions/versions.h"

/* Finds dirty-write, dirty-read, G1a, dirty-update and uncommitted-read. */
void find_dirty(const struct evidence *evidence, const struct version_order *order,
                struct lists *lists, struct collector *collector);
