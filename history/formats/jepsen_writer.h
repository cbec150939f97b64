/* Writes operations as Jepsen does. What Jepsen has no place for goes under keys that Elle ignores.
 */
#pragma once

#include "history/model/history.h"

enum jepsen_syntax { JEPSEN_EDN, JEPSEN_JSON, JEPSEN_JSON_LINES };

/* Zeroed but for the first three members. */
struct jepsen_writer {
    struct text *text;
    const struct history *history;
    enum jepsen_syntax syntax;
    int64_t index;
};

/* `client` is given with a client's first event, and else NULL. A transaction takes its number from
 * its last event, which is therefore `numbered`. */
void jepsen_add_event(struct jepsen_writer *writer, const struct event *event,
                      const struct client *client, bool numbered);
void jepsen_add_fault(struct jepsen_writer *writer, const struct fault *fault);
void jepsen_add_end(struct jepsen_writer *writer);
