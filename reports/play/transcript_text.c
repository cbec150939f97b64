#include "reports/play/transcript_text.h"

#include "reports/report.h"

#include <string.h>

enum { ANSWER_COLUMN = 72, SQL_OFFSET = 10, CONTINUATION = 2 };

/* The length of the first word, in which a quoted string is never split. */
static size_t word_length(const char *sql)
{
    size_t length = 0;
    for (bool quoted = false; sql[length] && (quoted || sql[length] != ' '); length++)
        quoted ^= sql[length] == '\'';
    return length;
}

/* From the current column: the statement, its semicolon and a line break. It is broken only where
 * SQL allows, and further lines are indented a little more. */
static void transcript_add_sql(struct text *text, const char *sql)
{
    const size_t start = text_column(text);
    struct text clean = {0};
    text_add_printable(&clean, sql);
    text_add_char(&clean, ';');
    for (const char *word = clean.bytes; *word;) {
        const size_t length = word_length(word);
        if (word > clean.bytes && text_column(text) + 1 + length > REPORT_WIDTH) {
            text_add_char(text, '\n');
            text_pad(text, start + CONTINUATION);
        } else if (word > clean.bytes) {
            text_add_char(text, ' ');
        }
        text_add_bytes(text, word, length);
        word += length + strspn(word + length, " ");
    }
    text_add_char(text, '\n');
    text_free(&clean);
}

void transcript_add_list(struct text *text, const string_list *statements, size_t indent)
{
    for (size_t i = 0; i < statements->count; i++) {
        text_pad(text, indent);
        transcript_add_sql(text, statements->items[i]);
    }
}

void transcript_add_comment(struct text *text, const char *mark, const char *comment)
{
    const size_t column = text_column(text);
    struct text lines = {0};
    text_add_wrapped(&lines, comment, 0, REPORT_WIDTH - column - strlen(mark));
    for (const char *line = lines.bytes; *line; line += strcspn(line, "\n") + 1) {
        text_pad(text, column);
        text_format(text, "%s%.*s\n", mark, (int)strcspn(line, "\n"), line);
    }
    text_free(&lines);
}

/* Beside the line just added if there is room, else under it. */
static void annotate(struct text *text, const char *comment, size_t indent)
{
    text_truncate(text, text->length - 1);
    const size_t end = text_column(text) + 2, column = end > ANSWER_COLUMN ? end : ANSWER_COLUMN;
    const bool fits = column + strlen("-- ") + strlen(comment) <= REPORT_WIDTH;
    text_add(text, fits ? "" : "\n");
    text_pad(text, fits ? column : indent + SQL_OFFSET + CONTINUATION);
    transcript_add_comment(text, "-- ", comment);
}

static void add_label(struct text *text, const struct statement *statement, size_t indent)
{
    text_pad(text, indent + 5);
    if (statement->txn == NONE)
        text_add(text, "any ");
    else
        text_format(text, "T%u ", statement->txn);
    text_pad(text, indent + SQL_OFFSET);
}

static void add_returns(struct text *text, const struct transcript *transcript, size_t last,
                        size_t indent)
{
    for (size_t i = 0; i <= last; i++) {
        const struct statement *statement = &transcript->statements.items[i];
        if (statement->blocked_until != last)
            continue;
        struct text comment = {0};
        text_format(&comment, "%zu returns%s", i + 1, statement->answer == ANSWER_NONE ? "" : ": ");
        statement_add_answer(&comment, statement);
        add_label(text, statement, indent);
        transcript_add_comment(text, "-- ", comment.bytes);
        text_free(&comment);
    }
}

void transcript_add_text(struct text *text, const struct transcript *transcript, size_t indent)
{
    struct text answer = {0};
    for (size_t i = 0; i < transcript->statements.count; i++) {
        const struct statement *statement = &transcript->statements.items[i];
        text_pad(text, indent);
        text_format(text, "%3zu", i + 1);
        add_label(text, statement, indent);
        transcript_add_sql(text, statement->sql);
        text_truncate(&answer, 0);
        if (statement->blocked_until != NONE)
            text_add(&answer, "blocks");
        else
            statement_add_answer(&answer, statement);
        if (answer.length)
            annotate(text, answer.bytes, indent);
        add_returns(text, transcript, i, indent);
    }
    text_free(&answer);
}

void transcript_add_json(struct json *json, const struct transcript *transcript)
{
    json_strings(json, "set_up", &transcript->set_up);
    json_begin_array(json, "statements");
    for (size_t i = 0; i < transcript->statements.count; i++) {
        const struct statement *statement = &transcript->statements.items[i];
        json_begin_object(json, NULL);
        if (statement->txn == NONE)
            json_string(json, "transaction", NULL);
        else
            json_count(json, "transaction", statement->txn);
        json_string(json, "sql", statement->sql);
        json_bool(json, "blocked", statement->blocked_until != NONE);
        if (statement->answer == ANSWER_ROWS)
            json_strings(json, "rows", &statement->rows);
        else if (statement->answer == ANSWER_COUNT)
            json_integer(json, "count", statement->count);
        else if (statement->answer == ANSWER_ERROR)
            json_string(json, "error", statement->error);
        json_end_object(json);
    }
    json_end_array(json);
}
