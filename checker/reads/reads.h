/* Phenomena that show in one read, seen beside its own transaction or beside one write. */
#pragma once

#include "checker/versions/versions.h"

/* Finds garbage-read, duplicate-elements, future-read, own-write-missed, internal, G1b and
 * lost-update. */
void judge_reads(const struct evidence *evidence, const struct version_order *order,
                 const struct lists *lists, struct collector *collector);

/* Finds lost-write. */
void judge_final_reads(const struct evidence *evidence, const struct version_order *order,
                       const struct lists *lists, struct collector *collector);
