/* Deadlines for blocking calls. One thread looks at all of them a few times a second, and shuts
 * down the socket of a call that is overdue, which makes the call return. A statement so pays for
 * two stores and no system call, and no client library has to keep time. */
#pragma once

#include "base/error.h"

#include <stdatomic.h>
#include <stdint.h>

enum trip {
    TRIP_NONE,
    TRIP_OVERDUE,
    TRIP_CUT,
};

struct deadline {
    _Atomic int64_t at;     /* set by the owner around a call; 0 for none */
    _Atomic enum trip trip; /* why the socket was shut down */
    int socket;             /* a duplicate, so its number is never reused early */
};

struct deadlines;

struct deadlines *deadlines_create(struct error *error);
void deadlines_free(struct deadlines *deadlines);

/* A deadline is enforced from attach to detach. */
bool deadlines_attach(struct deadlines *deadlines, struct deadline *deadline, int socket,
                      struct error *error);
void deadlines_detach(struct deadlines *deadlines, struct deadline *deadline);

/* Shuts down its socket if the deadline is attached, or every socket if `deadline` is NULL. */
void deadlines_cut(struct deadlines *deadlines, const struct deadline *deadline);
