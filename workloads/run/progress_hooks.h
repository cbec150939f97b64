/* How work that takes a while reaches its user, since only cli/ prints or handles signals. */
#pragma once

#include "base/error.h"
#include "base/text.h"

struct progress_hooks {
    /* From this call on, interrupts are only counted. Make it before starting a server. */
    void (*catch_interrupts)(void);
    /* 0: carry on. 1: start nothing new, and end with a report. More: hurry. From any thread. */
    unsigned (*interrupts)(void);
    /* Replaces the line that shows how the work is getting on; an empty one removes it. */
    void (*status)(const char *line);
    void (*note)(const char *format, ...) __attribute__((format(printf, 1, 2)));
    bool (*print)(struct text *result, struct error *error); /* and empties it */
};
