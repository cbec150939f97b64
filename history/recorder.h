/* Streams a run to its log in constant memory. Any thread may record at any time; the order of the
 * calls is the log's order, which the checker takes for real-time order. So record an invocation
 * before its first statement is sent, and a completion after its end was answered.
 *
 * A thread of its own compresses and writes, several times a second. */
#pragma once

#include "base/error.h"
#include "history/model/event.h"
#include "history/model/header.h"

struct recorder;

/* Creates or empties the file, and writes the header. */
struct recorder *recorder_open(const char *path, const struct header *header, struct error *error);

/* Every atom is an integer or nil. Each returns false once writing has failed: stop the run then,
 * and recorder_close gives the cause. */
bool recorder_add_event(struct recorder *recorder, const struct event *event);
bool recorder_add_header(struct recorder *recorder, const char *name, const char *value);
bool recorder_add_client(struct recorder *recorder, atom client, const char *endpoint,
                         int64_t connection);
bool recorder_add_fault(struct recorder *recorder, int64_t time, bool starts, const char *text);

/* Marks the log as whole, and frees the recorder. */
bool recorder_close(struct recorder *recorder, struct error *error);
