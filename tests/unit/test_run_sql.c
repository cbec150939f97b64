/* Operations as SQL, replies as results, and the schema in a log's header. */
#include "tests/support/test.h"

#include "history/formats/log_format.h"
#include "workloads/run/description.h"
#include "workloads/statements/result.h"
#include "workloads/statements/sql.h"

#include <string.h>

static const struct schema postgres = {.dialect = PROTOCOL_POSTGRES, .prefix = "t", .tables = 3};
static const struct schema mysql = {.dialect = PROTOCOL_MYSQL, .prefix = "t", .tables = 3};
static const struct schema registers = {.prefix = "t", .tables = 1, .registers = true};

static char *render(const struct schema *schema, enum op_kind kind, enum op_form form,
                    const struct event_op *joined)
{
    struct text text = {0};
    sql_add_op(&text, schema, &(struct event_op){.kind = kind, .form = form, .key = 5, .value = 7},
               joined);
    return text_take(&text);
}

static void assert_sql(const struct schema *schema, enum op_kind kind, enum op_form form,
                       const struct event_op *joined, const char *expected)
{
    char *sql = render(schema, kind, form, joined);
    assert_string_equal(sql, expected);
    free(sql);
}

static void test_statements(void **state)
{
    (void)state;
    assert_sql(&postgres, OP_APPEND, FORM_PLAIN, NULL,
               "INSERT INTO t_2 (id, sk, val) VALUES (5, 5, '7') "
               "ON CONFLICT (id) DO UPDATE SET val = t_2.val || ' 7'");
    assert_sql(&mysql, OP_APPEND, FORM_UPDATE_INSERT, NULL,
               "UPDATE t_2 SET val = CONCAT(val, ' 7') WHERE id = 5");
    assert_sql(&mysql, OP_READ, FORM_FOR_SHARE, NULL,
               "SELECT val FROM t_2 WHERE id = 5 LOCK IN SHARE MODE");
    assert_sql(&mysql, OP_READ, FORM_DELETE, NULL, "SELECT val FROM t_2 WHERE id = 5");
    assert_sql(&mysql, OP_SCAN, FORM_PLAIN, NULL, "SELECT id FROM t_p WHERE pos BETWEEN 50 AND 59");
    assert_sql(&mysql, OP_LEAVE, FORM_UPDATE, NULL,
               "UPDATE t_p SET pos = -1 WHERE id = 7 AND pos = 50");
    assert_sql(&mysql, OP_LEAVE, FORM_PLAIN, &(struct event_op){.key = 6},
               "UPDATE t_p SET pos = 60 WHERE id = 7 AND pos = 50");
}

/* TDSQL's proxy routes by comments, and its shard key may not be updated. */
static void test_every_statement_suits_a_sharding_proxy(void **state)
{
    (void)state;
    for (int kind = 0; kind < OP_KIND_COUNT; kind++)
        for (int form = 0; form < OP_FORM_COUNT; form++) {
            char *sql = render(&mysql, (enum op_kind)kind, (enum op_form)form, NULL);
            assert_null(strpbrk(sql, "$;#/|"));
            assert_null(strstr(sql, "--"));
            assert_null(strstr(sql, "SET id"));
            assert_contains(sql, sql[0] == 'I' ? " (id, " : " WHERE ");
            free(sql);
        }
}

static void assert_result(const struct schema *schema, enum op_kind kind, enum op_form form,
                          size_t rows, const char *const *values, const char *expected)
{
    const struct reply reply = {.rows = rows, .columns = 1, .values = values, .affected = 4};
    struct event event = {0};
    struct event_op *op = event_add_op(&event, kind, 5, ATOM_NIL);
    op->form = form;
    result_take(&event, op, schema, &reply);
    struct text line = {0};
    log_add_event(&line, NULL, &event);
    text_truncate(&line, line.length - 1);
    assert_string_equal(strchr(line.bytes, '|') + 2, expected);
    text_free(&line);
    event_free(&event);
}

#define ROWS(...) \
    COUNT_OF(((const char *const[]){__VA_ARGS__})), ((const char *const[]){__VA_ARGS__})

static void test_replies(void **state)
{
    (void)state;
    assert_result(&mysql, OP_READ, FORM_PLAIN, 0, NULL, "r 5 nil");
    assert_result(&mysql, OP_READ, FORM_PLAIN, ROWS(""), "r 5 []");
    assert_result(&mysql, OP_READ, FORM_PLAIN, ROWS(" 1 20 0"), "r 5 [1 20 0]");
    assert_result(&mysql, OP_READ, FORM_SAME_VALUE, 0, NULL, "r/same-value 5");
    assert_result(&registers, OP_READ, FORM_PLAIN, ROWS("12"), "r 5 12");
    assert_result(&registers, OP_READ, FORM_PLAIN, ROWS(""), "r 5 nil");
    assert_result(&mysql, OP_SCAN, FORM_PLAIN, ROWS("9", "3"), "scan 5 [9 3]");
    assert_result(&mysql, OP_SCAN, FORM_PLAIN, 0, NULL, "scan 5 []");
    assert_result(&mysql, OP_SCAN, FORM_DELETE, 0, NULL, "scan/delete 5 4");
}

#define GARBAGE " | error \"popcheck: the read of 5, recorded as -1, gave "

static void test_a_reply_that_is_no_value_is_kept_as_garbage(void **state)
{
    (void)state;
    assert_result(&mysql, OP_READ, FORM_PLAIN, ROWS("1", "1 2"),
                  "r 5 [-1]" GARBAGE "2 rows: '1' '1 2'\"");
    assert_result(&mysql, OP_READ, FORM_PLAIN, ROWS(NULL), "r 5 [-1]" GARBAGE "1 row: NULL\"");
    assert_result(&registers, OP_READ, FORM_PLAIN, ROWS("1 2"), "r 5 -1" GARBAGE "1 row: '1 2'\"");
    assert_result(&mysql, OP_SCAN, FORM_PLAIN, ROWS("1x"), "scan 5 [-1]" GARBAGE "1 row: '1x'\"");
    static const char *const texts[] = {"1 ", "1  2", "1,2", "01", "-3", "99999999999999999999"};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        struct text expected = {0};
        text_format(&expected, "r 5 [-1]" GARBAGE "1 row: '%s'\"", texts[i]);
        assert_result(&mysql, OP_READ, FORM_PLAIN, 1, &texts[i], expected.bytes);
        text_free(&expected);
    }
}

static void test_a_header_gives_a_schema_only_with_a_plain_prefix(void **state)
{
    (void)state;
    struct header header = {0};
    struct schema schema;
    assert_false(description_schema(&header, &schema));
    header_set(&header, DESCRIPTION_DIALECT, "mysql");
    header_set(&header, DESCRIPTION_ITEMS, "registers");
    header_set(&header, HEADER_TABLES, "2");
    header_set(&header, HEADER_TABLE_PREFIX, "popcheck_1f");
    require(description_schema(&header, &schema));
    assert_false(schema.predicates);
    assert_sql(&schema, OP_WRITE, FORM_UPDATE, NULL,
               "UPDATE popcheck_1f_1 SET val = '7' WHERE id = 5");
    header_set(&header, HEADER_TABLE_PREFIX, "two words");
    assert_false(description_schema(&header, &schema));
    header_free(&header);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_statements),
        cmocka_unit_test(test_every_statement_suits_a_sharding_proxy),
        cmocka_unit_test(test_replies),
        cmocka_unit_test(test_a_reply_that_is_no_value_is_kept_as_garbage),
        cmocka_unit_test(test_a_header_gives_a_schema_only_with_a_plain_prefix),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
