/* Puts steps into one order. A history tells only that each statement took effect between being
 * sent and being answered, and often not even that. So wishes of the form "this before that" are
 * granted from the most important on, each unless it contradicts those before it; the clock decides
 * the rest. */
#pragma once

#include "workloads/reproduce/replay_steps.h"

enum ordering {
    ORDER_AS_RECORDED, /* what the clocks prove, then what the dependencies need */
    ORDER_AS_NEEDED,   /* the other way round */
    ORDER_AS_SENT,     /* by the clock alone, so that statements wait for locks as they did */
    ORDER_AS_DIRTY,    /* for reads that see all writes, so that only coming first can miss one */
};

/* The steps are as replay_steps_choose left them. */
void order_steps(const struct replay_goal *goal, enum ordering ordering, replay_step_vector *steps);
