/* Written schedules, such as `R1[x0] W2[x1] C2 A1`. docs/schedules.md has the notation.
 *
 *   R1[x]  read        L1[x]  locking read    S1[x]  UPDATE to the same value    C1  commit
 *   W1[x]  upsert      U1[x]  UPDATE          I1[x]  INSERT                      A1  roll back
 *
 *   R1[P]  L1[P]  U1[P]  D1[P]      SELECT, SELECT FOR UPDATE, UPDATE or DELETE where P
 *   R1[P={x,y}]                     the same, with the rows it found
 *   I1[x in P]    D1[x in P]        insert or delete a row that matches P
 *   W1[x in P]    W1[x out P]       update a row into or out of P
 *   W1[x from P to Q]               both at once
 */
#pragma once

#include "base/error.h"
#include "history/model/history.h"

enum { SCHEDULE_TEXT_LIMIT = 1 << 20, SCHEDULE_STEP_LIMIT = 10000 };

enum step_type { STEP_OP, STEP_COMMIT, STEP_ABORT };

/* A move from P to Q is two steps: OP_LEAVE, then OP_ENTER in FORM_JOINED. */
struct step {
    enum step_type type;
    uint32_t txn; /* as written */
    enum op_kind kind;
    enum op_form form;
    uint8_t statement; /* as in an operation; no text has it */
    uint32_t key;      /* into `names`: an item or a predicate */
    uint32_t row;      /* into `names`, for OP_ENTER and OP_LEAVE */
    uint32_t version;  /* as written, or NONE */
    int64_t value;     /* as written, if `has_value` */
    bool has_value;
    bool has_rows; /* a scan with its rows written: a range of `rows` */
    uint32_t first_row, row_count;
    uint32_t line, column;
};

/* Zeroed when empty. */
struct schedule {
    VECTOR(struct step) steps;
    VECTOR(char *) names;
    id_vector rows;
};

/* A failure's message starts with "LINE:COLUMN: ", and leaves the schedule empty. */
bool schedule_parse(const char *text, struct schedule *schedule, struct error *error);
void schedule_free(struct schedule *schedule);

/* The index of a name, which is added if it is new. */
uint32_t schedule_name(struct schedule *schedule, const char *name);

/* Writes the schedule so that schedule_parse reads it back. */
void schedule_add_text(struct text *text, const struct schedule *schedule);

/* The history in which every step happens as written, each at its own instant. A failure's
 * message starts as schedule_parse's does. */
struct history *schedule_history(const struct schedule *schedule, struct error *error);
