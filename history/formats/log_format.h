/* The lines of popcheck's own log, as docs/log-format.md describes them. */
#pragma once

#include "history/model/event.h"
#include "history/model/header.h"

#define LOG_MAGIC "popcheck history"
enum { LOG_VERSION = 2 }; /* a log without extra statements is written as version 1 */

/* The version line and every entry. Later entries may stand anywhere. */
void log_add_header(struct text *text, const struct header *header);
void log_add_header_entry(struct text *text, const char *name, const char *value);
void log_add_event(struct text *text, const struct symbols *symbols, const struct event *event);
void log_add_client(struct text *text, const struct symbols *symbols, atom client,
                    const char *endpoint, int64_t connection);
void log_add_fault(struct text *text, int64_t time, bool starts, const char *fault);

/* With the number of events, by which a reader knows that none went missing. */
void log_add_end(struct text *text, uint64_t events);
