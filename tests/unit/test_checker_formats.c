/* The files of other checkers: dbcop, Cobra and Viper. */
#include "base/system/file.h"
#include "tests/support/readings.h"
#include "tests/support/test.h"

#include <stdio.h>

#define DBCOP                                                                 \
    "ok 0 1 nil | r 1 nil | w 1 18446744073709551615\nfail 0 1 nil | w 2 7\n" \
    "ok 0 3 nil | r 1 18446744073709551615\n"

static void dbcops_json_is_read_in_every_spelling(void **state)
{
    (void)state;
    static const char *const spellings[] = {
        "{\"params\": {\"id\": 0, \"n_node\": 3}, \"a key\": 1, \"data\": [[\n"
        "{\"events\": [{\"Read\": {\"variable\": 1, \"version\": null}},\n"
        "{\"Write\": {\"variable\": 1, \"version\": 18446744073709551615}}], \"committed\": "
        "true},\n"
        "{\"committed\": false, \"events\": [{\"Write\": {\"version\": 7, \"variable\": 2}}]}], "
        "[],\n"
        "[{\"events\": [{\"Read\": {\"variable\": 1, \"version\": 18446744073709551615, \"x\": "
        "1}}],"
        "\"committed\": true, \"note\": []}]], \"info\": \"generated\"}\n",
        "[[{\"events\": [[\"r\", 1, 0], [\"w\", 1, 18446744073709551615]], \"committed\": true},"
        "{\"events\": [[\"w\", 2, 7]], \"committed\": false}], [],"
        "[{\"events\": [[\"r\", 1, 18446744073709551615]], \"committed\": true}]]",
        "{\"data\":[[{\"events\":[{\"write\":false,\"variable\":1,\"value\":0,\"success\":true},"
        "{\"write\":true,\"variable\":9,\"value\":1,\"success\":false},"
        "{\"write\":true,\"variable\":1,\"value\":18446744073709551615,\"success\":true}],"
        "\"success\":true},{\"events\":[{\"write\":true,\"variable\":2,\"value\":7,"
        "\"success\":false}],\"success\":false}],[],[{\"events\":[{\"write\":false,\"variable\":1,"
        "\"value\":18446744073709551615,\"success\":true}],\"success\":true}]]}",
    };
    for (size_t i = 0; i < COUNT_OF(spellings); i++) {
        const size_t length = strlen(spellings[i]);
        assert_reads_as(spellings[i], length, DBCOP);
        for (size_t cut = 1; cut < length - 1; cut++)
            assert_bytes_refused(spellings[i], cut, "in:");
    }
    assert_warns(spellings[2], EXTENT_WHOLE, "An operation failed in 1 of the transactions");
    static const char zero[] = "[[{\"events\": [[\"w\", \"x\", 0], [\"r\", \"x\", 0], [\"r\", 2, "
                               "0]], \"committed\": true}]]";
    assert_reads_as(zero, strlen(zero), "ok 0 1 nil | w \"x\" 0 | r \"x\" 0 | r 2 nil\n");
}

static void faults_in_json_are_named_with_their_line(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"[[\n{\"events\": [\n]}]]", "in:2: a transaction needs \"events\" and \"committed\""},
        {"[[{\"events\": [\n[\"w\", 1, null]]}]]", "in:2: operation 1 needs a kind"},
        {"[[{\"events\": [{\"Read\": {\"variable\": 1}}]}]]", "operation 1 needs a kind"},
        {"[[{\"events\": [[\"x\", 1, 2]]}]]", "expected \"r\" or \"w\""},
        {"[[{\"events\": [[\"r\", 1, 2, 3]]}]]", "the operation's closing bracket"},
        {"[[{\"events\": [], \"committed\": 1}]]", "expected true or false, but found '1'"},
        {"[[{\"events\": [[\"r\", \"1\", 2]]}]]", "a number or a name as the variable"},
        {"[[{\"events\": [[\"r\", 1, \"2\"]]}]]", "a number or null as the version"},
        {"{\"value\": [[\"r\", 1, \"2\", false]]}", "a number as the value"},
        {"[[5]]", "expected a transaction or the client's closing bracket"},
        {"[[], 5]", "expected a client's list"},
        {"[[]]\n[[]]", "in:2: expected nothing after the history"},
        {"{\"data\": [[]], \"data\": []}", "\"data\" is given twice"},
        {"{\"value\": [[\"r\", 1, 2, false]]}\n{\"value\": [[\"w\", 1, 2]]}",
         "in:2: operation 1 lacks its part \"succ\""},
        {"{\"value\": [[\"w\", 1, null, true]]}", "lacks its part \"value\""},
        {"{\"value\": [[\"r\", 1, 2, false], []]}", "operation 2 lacks its part \"optype\""},
        {"{\"value\": [[\"q\", 1, 2, false]]}", "expected r, w, i, d or range"},
        {"{\"value\": [[\"range\", 1, 2, [{\"id\": 1}], []]]}", "row 1 of a range needs"},
        {"{\"value\": [[\"range\", 1, 2, [5], []]]}", "expected a row such as"},
        {"{\"value\": [[\"r\", 1, 2, false]]}\n{}", "in:2: this transaction has no \"value\""},
        {"{:type :fail :value [[:r 1 2 false]]}", "only the type ok"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_refused(cases[i][0], cases[i][1]);
}

/* A word of the recipe is a number of 8 bytes, or ' and bytes as they are, or . and one byte. */
static struct text bytes_of(const char *recipe, bool big_endian)
{
    struct text bytes = {0};
    for (size_t length; (length = strcspn(recipe, " ")); recipe += length + !!recipe[length]) {
        const uint64_t number = strtoull(recipe + (*recipe == '.'), NULL, 0);
        if (*recipe == '\'')
            text_add_bytes(&bytes, recipe + 1, length - 1);
        for (size_t i = 0; *recipe != '\'' && i < (*recipe == '.' ? 1 : 8); i++)
            text_add_char(&bytes, (char)(number >> 8 * (big_endian && *recipe != '.' ? 7 - i : i)));
    }
    return bytes;
}

static void assert_recipe_refused(const char *recipe, bool big_endian, const char *message)
{
    struct text bytes = bytes_of(recipe, big_endian);
    assert_bytes_refused(bytes.bytes, bytes.length, message);
    text_free(&bytes);
}

#define HEAD "0 3 2 2 2 2 'pg 1 's 1 'e "

static void dbcops_bincode_is_read(void **state)
{
    (void)state;
    struct text bytes = bytes_of(HEAD "3 2 2 .0 1 0 .1 .1 1 0xffffffffffffffff .1 .1 "
                                      "1 .1 2 7 .1 .0 0 1 1 .0 1 0xffffffffffffffff .1 .1",
                                 false);
    assert_reads_as(bytes.bytes, bytes.length, DBCOP);
    for (size_t cut = 48; cut < bytes.length; cut++)
        assert_bytes_refused(bytes.bytes, cut, "but the file ends");
    text_free(&bytes);
    assert_recipe_refused(HEAD "1 1 1 .2", false, "in: byte 92: expected 0 or 1 for whether");
    assert_recipe_refused(
        HEAD "1 1 0xffffffffff", false,
        "in: byte 84: the number of operations is 1099511627775, above the limit");
    assert_recipe_refused(HEAD "0 .0", false, "in: byte 76: more data follows");
}

static void save(const char *folder, const char *name, struct text text)
{
    struct error error;
    require_ok(file_make_folder(test_path(folder), &error), &error);
    require_ok(file_save_in(test_path(folder), name, &text, &error), &error);
    text_free(&text);
}

static struct text text_of(const char *string)
{
    struct text text = {0};
    text_add(&text, string);
    return text;
}

static void assert_folder_is(const char *folder, const char *expected)
{
    struct error error;
    struct history *history = history_load(test_path(folder), &error);
    require_ok(history, &error);
    assert_history_is(history, expected);
}

static void cobras_logs_are_read(void **state)
{
    (void)state;
    save("cobra", "T10.log",
         bytes_of("'S 5 'R 0xbebeebee 0xbebeebee 1 77 'R 0xdeadbeef 0xdeadbeef 2 0 "
                  "'R 0xbebeebee 0x23332333 3 0 'W 40 0x8000000000000000 77 'C 5 'S 6 'C 6",
                  true));
    save("cobra", "T9.log",
         bytes_of("'S 7 1000 'R 5 40 0x8000000000000000 77 'R 8 41 1 0 'W 0xabddefee 2 9 'C 7 1001",
                  true));
    save("cobra", "T11.log", text_of(""));
    save("cobra", "T9.debug", text_of("[DEBUG]"));
    assert_folder_is("cobra", "ok 0 9 nil | r -9223372036854775808 40 | r 1 41 | w 2 9\n"
                              "ok 0 10 nil | r 1 nil | r 2 nil | w -9223372036854775808 40\n"
                              "ok 0 10 nil\n");
    struct text alone = bytes_of("'S 7 'R 5 40 1 77 'C 7", true);
    assert_reads_as(alone.bytes, alone.length, "ok 0 0 nil | r 1 40\ninfo 0 nil nil | w 1 40\n");
    text_free(&alone);

    static const char *const cases[][2] = {
        {"'S 1 'C 1 'S 2 'W 1 2", "in: byte 44: expected a value, but the file ends"},
        {"'S 1 'C 1 'S 2 'W 1 2 3", "in: byte 52: expected the transaction's commit"},
        {"'S 1 'C 1 'S", "in: byte 19: expected a transaction's id"},
        {"'S 1 'C 1 'W 1 2 3", "in: byte 18: expected S to start a transaction"},
        {"'S 1 'C 1 'S 2 'A 2", "in: byte 27: expected R, W or C, but found the byte 0x41"},
        {"'S 1 'C 1 'S 2 'C 3", "in: byte 28: a commit names another transaction"},
        {"'S 1 'W 0xabcdefab 2 3 'C 1", "in: byte 9: a delete cannot be checked"},
        {"'Some 'text 'with 'a 'Capital 'S", "not a history"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_recipe_refused(cases[i][0], true, cases[i][1]);

    struct text endless = bytes_of("'S 1", true), read = bytes_of("'R 1 2 3 4", true);
    while (endless.length < 65 << 20)
        text_add_bytes(&endless, read.bytes, read.length);
    assert_bytes_refused(endless.bytes, endless.length, "longer than the limit of 64 MiB");
    text_free(&endless);
    text_free(&read);
}

static void vipers_logs_are_read(void **state)
{
    (void)state;
    save("viper", "J1.log",
         text_of("{\"preBeginTS\": 1, \"value\": [[\"r\", 1, -50, false], [\"w\", 1, 5, true], "
                 "[\"w\", 2, 6, false]]}\n"
                 "{\"value\": [[\"i\", 3, 7, 0, false, true], [\"d\", 1, 8, 5, false, true]]}\n"));
    save("viper", "J2.log",
         text_of("{\"value\": [{\"opType\": \"r\", \"key\": 1, \"value\": -51, \"isDead\": false, "
                 "\"reqTS\": 5}, [\"r\", 4, \"nil\", false], [\"range\", \"nil\", 9, "
                 "[{\"id\": 3, \"sk\": 3, \"val\": 7}], [{\"id\": 1, \"val\": 8}], true]]}\n"));
    save("viper", "T1.log", text_of("the same run, in Cobra's form"));
#define VIPER(first, second)                                                             \
    "ok 0 1 nil | r 1 " first " | w 1 5\nok 0 1 nil | r 3 nil | w 3 7 | r 1 5 | w 1 8\n" \
    "ok 0 2 nil | r 1 " second " | r 4 nil | r 3 7 | r 1 8\n"
    assert_folder_is("viper", VIPER("nil", "-51"));
    save("viper", "J3.log",
         text_of(
             "{\"value\": [[\"w\", 1, -52, true], [\"w\", 1, -51, true]], \"isInitial\": true}"));
    assert_folder_is("viper", VIPER("-50", "nil"));

    static const char *const edn[] = {"{:value: [[:w, 1, 2, true], [:r, 1, 2, false]]}",
                                      "{:type :ok :f :txn :value [[:w 1 2 true] [:r 1 2 false]]}"};
    for (size_t i = 0; i < COUNT_OF(edn); i++)
        assert_reads_as(edn[i], strlen(edn[i]), "ok 0 0 nil | w 1 2 | r 1 2\n");
    assert_warns(edn[0], EXTENT_WHOLE, "the log of one client");
    assert_warns("{\"value\": [{\"opType\": \"range\", \"key1\": 1, \"key2\": 2, \"liveKVs\": [], "
                 "\"deadKVs\": []}]}",
                 EXTENT_WHOLE, "only the rows that it returned");
}

/* Records cross the ends of blocks. */
static void long_files_are_read_whole(void **state)
{
    (void)state;
    enum { COUNT = 20000 };
    struct text files[] = {text_of("{\"data\": ["), bytes_of(HEAD "20000", false), {0}, {0}};
    for (int i = 1; i <= COUNT; i++) {
        char recipes[2][64];
        snprintf(recipes[0], sizeof recipes[0], "1 1 .1 1 %d .1 .1", i);
        snprintf(recipes[1], sizeof recipes[1], "'S 1 'W %d 1 0 'C 1", i);
        for (size_t j = 0; j < COUNT_OF(recipes); j++) {
            struct text record = bytes_of(recipes[j], j);
            text_add_bytes(&files[1 + j], record.bytes, record.length);
            text_free(&record);
        }
        text_format(&files[0], "[{\"events\": [[\"w\", 1, %d]], \"committed\": true}]%s", i,
                    i < COUNT ? ",\n" : "]}");
        text_format(&files[3], "{\"value\": [[\"w\", 1, %d, true]]}\n", i);
    }
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        struct error error;
        struct history *history = reading_of(files[i].bytes, files[i].length, EXTENT_WHOLE, &error);
        require_ok(history, &error);
        assert_int_equal(history->txns.count, COUNT);
        assert_int_equal(vector_last(&history->txns).client, i < 2 ? COUNT - 1 : 0);
        assert_int_equal(vector_last(&history->ops).value, COUNT);
        history_free(history);
        text_free(&files[i]);
    }
}

static void assert_folder_warns(const char *folder, const char *words)
{
    struct error error;
    struct history *history = history_load(test_path(folder), &error);
    require_ok(history, &error);
    require(header_get(&history->header, HEADER_WARNING));
    assert_contains(header_get(&history->header, HEADER_WARNING), words);
    history_free(history);
}

/* Its writer aborted, or its writer's log was cut. */
static void a_write_that_no_log_holds_is_not_hidden(void **state)
{
    (void)state;
    save("missing", "J1.log", text_of("{\"value\": [[\"r\", 1, 7, false], [\"r\", 1, 0, false]]}"));
    assert_folder_is("missing", "ok 0 1 nil | r 1 7 | r 1 nil\n");
    save("empty", "J1.log", text_of("{\"value\": [[\"r\", 1, 7, false]]}"));
    assert_folder_is("empty", "ok 0 1 nil | r 1 nil\n");
    assert_folder_warns("empty", "In 1 of the registers, a value that no log's transaction wrote");
    save("empty", "J0.log",
         text_of("{\"value\": [[\"range\", \"nil\", \"nil\", [], []]], \"isInitial\": true}"));
    assert_folder_is("empty", "ok 0 1 nil | r 1 7\n");
    assert_folder_warns("empty", "if a client's log is cut or missing");
    save("cut", "T1.log", bytes_of("'S 7 'R 5 40 1 77 'C 7", true));
    assert_folder_warns("cut", "if a client's log is cut or missing");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(dbcops_json_is_read_in_every_spelling),
        cmocka_unit_test(faults_in_json_are_named_with_their_line),
        cmocka_unit_test(dbcops_bincode_is_read),
        cmocka_unit_test(cobras_logs_are_read),
        cmocka_unit_test(vipers_logs_are_read),
        cmocka_unit_test(long_files_are_read_whole),
        cmocka_unit_test(a_write_that_no_log_holds_is_not_hidden),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
