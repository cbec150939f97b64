#include "history/model/transcript.h"

#include <inttypes.h>
#include <string.h>

struct statement *transcript_add(struct transcript *transcript, enum statement_type type,
                                 uint32_t txn, const char *sql)
{
    vector_push(&transcript->statements, (struct statement){.type = type,
                                                            .txn = txn,
                                                            .session = txn,
                                                            .sql = memory_string(sql),
                                                            .destination = ATOM_NIL,
                                                            .blocked_until = NONE});
    return &vector_last(&transcript->statements);
}

void transcript_free(struct transcript *transcript)
{
    for (size_t i = 0; i < transcript->statements.count; i++) {
        struct statement *statement = &transcript->statements.items[i];
        free(statement->sql);
        free(statement->error);
        string_list_free(&statement->rows);
    }
    vector_free(&transcript->statements);
    string_list_free(&transcript->set_up);
    string_list_free(&transcript->tear_down);
}

static void add_value(struct text *text, const char *value)
{
    enum { LONGEST = 40 };
    const size_t length = strlen(value);
    const char *tail = length > LONGEST ? strchr(value + length - LONGEST, ' ') : NULL;
    text_format(text, "'%s%s'", tail ? ".." : "", tail ? tail : value);
}

void statement_add_answer(struct text *text, const struct statement *statement)
{
    if (statement->answer == ANSWER_ERROR)
        text_format(text, "ERROR %s", statement->error);
    else if (statement->answer == ANSWER_COUNT)
        text_format(text, "%" PRId64 " row%s", statement->count, statement->count == 1 ? "" : "s");
    else if (statement->answer == ANSWER_ROWS && statement->rows.count == 0)
        text_add(text, "no rows");
    for (size_t i = 0; i < statement->rows.count; i++) {
        text_add(text, i ? ", " : "");
        if (statement->op.kind == OP_READ)
            add_value(text, statement->rows.items[i]);
        else
            text_add(text, statement->rows.items[i]);
    }
}
