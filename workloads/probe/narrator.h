/* Writes the operations of events into a transcript, as the SQL that carried them. */
#ifndef WORKLOADS_PROBE_NARRATOR_H
#define WORKLOADS_PROBE_NARRATOR_H

#include "history/model/transcript.h"
#include "workloads/probe/script.h"
#include "workloads/statements/schema.h"

/* All is borrowed. */
struct narrator {
    struct transcript *transcript;
    const struct schema *schema;
    const struct script *script; /* tells which rows were made empty; may be NULL */
    bool returning;              /* a DELETE by a predicate names its rows */
};

/* The one statement of `ops[index]`; for FORM_UPDATE_INSERT, its UPDATE. */
void narrator_add_sql(struct text *text, const struct narrator *narrator, const struct event *event,
                      size_t index);

/* Adds the statement of `ops[index]`, with its result if it has one. FORM_UPDATE_INSERT gives two.
 * Returns the last, as transcript_add does. */
struct statement *narrator_add_op(const struct narrator *narrator, uint32_t txn,
                                  const struct event *event, size_t index);

/* Adds COMMIT or ROLLBACK. A COMMIT that did not succeed gets the event's error. */
struct statement *narrator_add_end(const struct narrator *narrator, uint32_t txn,
                                   const struct event *event, bool commit);

/* Makes the event's error the statement's answer. */
void narrator_blame(struct statement *statement, const struct event *event);

#endif
