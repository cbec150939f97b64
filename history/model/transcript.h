/* The SQL of a few transactions in the order it was sent, with what each statement returned. */
#ifndef HISTORY_MODEL_TRANSCRIPT_H
#define HISTORY_MODEL_TRANSCRIPT_H

#include "base/string_list.h"
#include "history/model/event.h"

enum statement_type { STATEMENT_BEGIN, STATEMENT_OP, STATEMENT_COMMIT, STATEMENT_ROLLBACK };

enum answer_type {
    ANSWER_NONE,  /* nothing worth showing */
    ANSWER_ROWS,  /* `rows`, of the one `column` */
    ANSWER_COUNT, /* `count` rows were found */
    ANSWER_ERROR,
};

struct statement {
    enum statement_type type;
    uint32_t txn;     /* the 1 of T1; NONE for a read made after all had ended */
    uint32_t session; /* transactions with the same one share a connection */
    char *sql;
    struct event_op op; /* what it does; kind, form, key and value only */
    atom destination;   /* the predicate to which it moves a row, or ATOM_NIL */
    /* NONE unless it was blocked; then the last statement that was sent before it returned. */
    uint32_t blocked_until;
    enum answer_type answer;
    const char *column; /* "val" or "id" */
    string_list rows;
    int64_t count;
    char *error;
};

/* Zeroed when empty. */
struct transcript {
    string_list set_up, tear_down;
    VECTOR(struct statement) statements;
};

/* Adds a statement without an answer. The pointer lasts until the next one is added. */
struct statement *transcript_add(struct transcript *transcript, enum statement_type type,
                                 uint32_t txn, const char *sql);
void transcript_free(struct transcript *transcript);

/* "' 1 2'", "3, 4", "no rows", "2 rows" or "ERROR 40001: ..."; nothing for ANSWER_NONE. */
void statement_add_answer(struct text *text, const struct statement *statement);

#endif
