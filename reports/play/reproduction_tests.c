/* A reproduction in the languages of PostgreSQL's and MySQL's own test programs. */
#include "reports/play/reproduction.h"
#include "reports/play/transcript_text.h"
#include "reports/report.h"

#include <string.h>

static void add_comment(struct text *text, const char *comment)
{
    transcript_add_comment(text, "# ", comment);
}

static void add_heading(struct text *text, const struct reproduction *reproduction)
{
    struct text line = {0};
    text_format(&line, "%s on %s at %s: ", reproduction->name, reproduction->server,
                reproduction->asked);
    schedule_add_text(&line, reproduction->schedule);
    add_comment(text, line.bytes);
    add_comment(text, "What a serial order would have allowed:");
    for (size_t i = 0; i < reproduction->serial_orders.count; i++)
        add_comment(text, reproduction->serial_orders.items[i]);
    text_free(&line);
}

/* On one line, with its semicolon. */
static void add_sql(struct text *text, const char *before, const char *sql, const char *after)
{
    text_add(text, before);
    text_add_printable(text, sql);
    text_format(text, ";%s\n", after);
}

static void add_all(struct text *text, const char *before, const string_list *statements)
{
    for (size_t i = 0; i < statements->count; i++)
        add_sql(text, before, statements->items[i], "");
}

static bool opens_session(const struct transcript *transcript, size_t index)
{
    for (size_t i = 0; i < index; i++)
        if (transcript->statements.items[i].session == transcript->statements.items[index].session)
            return false;
    return true;
}

static void add_session_name(struct text *text, uint32_t session)
{
    if (session == NONE)
        text_add(text, "afterwards");
    else
        text_format(text, "t%u", session);
}

static void add_step_name(struct text *text, const struct transcript *transcript, size_t index)
{
    add_session_name(text, transcript->statements.items[index].session);
    text_format(text, "_%zu", index + 1);
}

static void add_block(struct text *text, const char *keyword, const string_list *statements)
{
    text_format(text, "%s\n{\n", keyword);
    add_all(text, "  ", statements);
    text_add(text, "}\n");
}

static void add_spec_session(struct text *text, const struct reproduction *reproduction,
                             uint32_t session)
{
    const struct transcript *transcript = reproduction->transcript;
    text_add(text, "\nsession ");
    add_session_name(text, session);
    text_add_char(text, '\n');
    add_block(text, "setup", &reproduction->session_sql);
    for (size_t i = 0; i < transcript->statements.count; i++) {
        const struct statement *statement = &transcript->statements.items[i];
        if (statement->session != session)
            continue;
        struct text answer = {0};
        text_add(&answer, "Returned ");
        statement_add_answer(&answer, statement);
        if (statement->answer != ANSWER_NONE)
            add_comment(text, answer.bytes);
        text_free(&answer);
        text_add(text, "step ");
        add_step_name(text, transcript, i);
        add_sql(text, " { ", statement->sql, " }");
    }
}

static bool has_brace(const string_list *statements)
{
    for (size_t i = 0; i < statements->count; i++)
        if (strchr(statements->items[i], '}'))
            return true;
    return false;
}

bool reproduction_spec(struct text *text, const struct reproduction *reproduction,
                       struct error *error)
{
    const struct transcript *transcript = reproduction->transcript;
    bool brace = has_brace(&transcript->set_up) || has_brace(&reproduction->session_sql);
    for (size_t i = 0; i < transcript->statements.count; i++)
        brace = brace || strchr(transcript->statements.items[i].sql, '}');
    if (brace)
        return error_set(error, ERROR_INPUT, "a spec cannot hold SQL that has a '}' in it");
    add_heading(text, reproduction);
    text_add_char(text, '\n');
    add_block(text, "setup", &transcript->set_up);
    add_block(text, "teardown", &transcript->tear_down);
    for (size_t i = 0; i < transcript->statements.count; i++)
        if (opens_session(transcript, i))
            add_spec_session(text, reproduction, transcript->statements.items[i].session);
    struct text permutation = {0};
    text_add(&permutation, "permutation");
    for (size_t i = 0; i < transcript->statements.count; i++) {
        text_add_char(&permutation, ' ');
        add_step_name(&permutation, transcript, i);
    }
    text_add_char(text, '\n');
    layout_paragraph(text, 0, &permutation);
    return true;
}

struct test_writer {
    struct text *test, *result;
    const struct transcript *transcript;
    const struct statement *current; /* one of the connection in use, or NULL */
};

static void use_connection(struct test_writer *writer, const struct statement *statement)
{
    if (writer->current && writer->current->session == statement->session)
        return;
    writer->current = statement;
    text_add(writer->test, "\nconnection ");
    add_session_name(writer->test, statement->session);
    text_add(writer->test, ";\n");
}

/* Runs or reaps the statement. An error's words differ between releases, so they are not logged. */
static void add_completion(struct test_writer *writer, const struct statement *statement,
                           const char *command)
{
    const long code = statement->answer == ANSWER_ERROR ? strtol(statement->error, NULL, 10) : 0;
    use_connection(writer, statement);
    if (code)
        text_format(writer->test, "--disable_result_log\n--error %ld\n", code);
    add_sql(writer->test, "", command, code ? "\n--enable_result_log" : "");
    if (statement->answer == ANSWER_ROWS)
        text_format(writer->result, "%s\n", statement->columns);
    for (size_t i = 0; i < statement->rows.count; i++)
        text_format(writer->result, "%s\n", statement->rows.items[i]);
}

/* INNODB_TRX is refreshed only after it has not been read for 0.1 s. */
static void add_wait_until_blocked(struct test_writer *writer, size_t index)
{
    size_t blocked = 0;
    for (size_t i = 0; i <= index; i++) {
        const uint32_t until = writer->transcript->statements.items[i].blocked_until;
        blocked += until != NONE && until >= index;
    }
    text_format(writer->test,
                "connection default;\n"
                "let $tries = 50;\n"
                "while ($tries)\n"
                "{\n"
                "  sleep 0.2;\n"
                "  let $tries = `SELECT IF(COUNT(*) >= %zu, 0, $tries - 1)\n"
                "    FROM information_schema.innodb_trx WHERE trx_state = 'LOCK WAIT'`;\n"
                "}\n",
                blocked);
    writer->current = NULL;
}

static void add_test_statement(struct test_writer *writer, size_t index)
{
    const struct statement *all = writer->transcript->statements.items;
    add_sql(writer->result, "", all[index].sql, "");
    if (all[index].blocked_until == NONE) {
        add_completion(writer, &all[index], all[index].sql);
    } else {
        use_connection(writer, &all[index]);
        add_sql(writer->test, "send ", all[index].sql, "");
        if (all[index].blocked_until > index)
            add_wait_until_blocked(writer, index);
    }
    for (size_t i = 0; i <= index; i++)
        if (all[i].blocked_until == index)
            add_completion(writer, &all[i], "reap");
}

static void add_connections(struct text *test, const struct reproduction *reproduction, bool open)
{
    const struct transcript *transcript = reproduction->transcript;
    for (size_t i = 0; i < transcript->statements.count; i++) {
        if (!opens_session(transcript, i))
            continue;
        text_add(test, open ? "connect (" : "disconnect ");
        add_session_name(test, transcript->statements.items[i].session);
        text_add(test, open ? ",localhost,root,,);\n" : ";\n");
        if (open)
            add_all(test, "", &reproduction->session_sql);
    }
}

void reproduction_mysqltest(struct text *test, struct text *result,
                            const struct reproduction *reproduction)
{
    const struct transcript *transcript = reproduction->transcript;
    struct test_writer writer = {test, result, transcript, NULL};
    add_heading(test, reproduction);
    add_comment(test, "The result file records the anomaly: the test passes while it shows.");
    text_add(
        test,
        "\n--disable_connect_log\n--disable_warnings\n--disable_query_log\n--disable_result_log\n");
    add_all(test, "", &transcript->set_up);
    add_connections(test, reproduction, true);
    text_add(test, "--enable_result_log\n--enable_query_log\n");
    for (size_t i = 0; i < transcript->statements.count; i++)
        add_test_statement(&writer, i);
    text_add(test, "\n--disable_query_log\nconnection default;\n");
    add_connections(test, reproduction, false);
    add_all(test, "", &transcript->tear_down);
}
