/* What a schedule's steps mean, once all of them have been read. */
#pragma once

#include "history/schedule/schedule.h"

/* Tells predicates from items, and gives a read the version that its value names. Fails on a name
 * with two uses, and on a step after its transaction's end. */
bool schedule_resolve(struct schedule *schedule, struct error *error);
