/* Text that must stay text, and names and numbers as people type them. */
#include "base/input/encoding.h"
#include "base/input/input.h"
#include "base/input/paste.h"
#include "base/map.h"
#include "base/name.h"
#include "base/quantity.h"
#include "base/system/file.h"
#include "tests/support/test.h"

#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static void assert_adds(void (*add)(struct text *, const char *), const char *string,
                        const char *expected)
{
    struct text text = {0};
    add(&text, string);
    assert_string_equal(text_string(&text), expected);
    text_free(&text);
}

static void foreign_text_stays_text(void **state)
{
    (void)state;
    assert_adds(text_add_printable, "a\033[2J\nb\xc3\xa9", "a\\x1b[2J b\\xc3\\xa9");
    assert_adds(text_add_quoted, "\"\\\n\033\xc3\xa9\xc2\x9b\xff\xed\xa0\x80",
                "\"\\\"\\\\\\n\\u001b\xc3\xa9\\u009b\\ufffd\\ufffd\\ufffd\\ufffd\"");
    assert_adds(text_add_shell_word, "mysql://ci@db1/test", "mysql://ci@db1/test");
    assert_adds(text_add_shell_word, "it's $(x)", "'it'\\''s $(x)'");
    assert_adds(text_add_shell_word, "", "''");
    struct error error;
    error_format(&error, ERROR_INPUT, "one\r\ntwo\033\xc2\x9b\n");
    error_prepend(&error, "file:%d", 3);
    assert_string_equal(error.message, "file:3: one two");
}

static void messages_mask_passwords(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"unknown variable 'x_password=a b'c'", "unknown variable 'x_password=*'"},
        {"key 'Password:12a'; did you mean 'b'?", "key 'Password:*'; did you mean 'b'?"},
        {"sh exited with 1: A=1 PGPASSWORD=a b", "sh exited with 1: A=1 PGPASSWORD=*"},
        {"no a://u:p/@w@h/db or b://h:1/ @", "no a://u:*@h/db or b://h:1/ @"},
        {"/etc/password:1: the password is empty", NULL},
        {"cannot open secret: a password is required", NULL},
        {"bad 'wsrep_sst_auth=me:pw' or 'passphrase=two words'",
         "bad 'wsrep_sst_auth=*' or 'passphrase=*'"},
        {"a://u:@h and b://u:p/w@d@h", "a://u:@h and b://u:*@h"},
        {"u:p@h, 'u:p/w@d@tcp(h:1)/db' or --u:p@h", "u:*@h, 'u:*@tcp(h:1)/db' or --u:*@h"},
        {"jdbc:a://u:p@h and jdbc:a://u@h:1", "jdbc:a://u:*@h and jdbc:a://u@h:1"},
        {"/a/b:c/d@2.edn:3: no access for 'u'@'::1'", NULL},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct error error;
        error_format(&error, ERROR_INPUT, "%s", cases[i][0]);
        assert_string_equal(error.message, cases[i][cases[i][1] != NULL]);
    }
    struct error error;
    error_format(&error, ERROR_INPUT, "secret=abc");
    error_format(&error, ERROR_INPUT, "%s; and then", error.message);
    assert_string_equal(error.message, "secret=*; and then");
}

static void lines_wrap_and_numbers_group(void **state)
{
    (void)state;
    struct text text = {0};
    text_add_wrapped(&text, "one two three abcdefghijklmnop q", 2, 10);
    text_add_count(&text, 1002003);
    text_add_integer(&text, INT64_MIN);
    assert_string_equal(
        text.bytes, "one two\n  three\n  abcdefgh\n  ijklmnop\n  q\n1,002,003-9223372036854775808");
    text_free(&text);
}

static void counts_are_read_or_refused(void **state)
{
    (void)state;
    static const struct {
        const char *typed;
        uint64_t count;
    } cases[] = {{"10_000", 10000},
                 {" 10,000 ", 10000},
                 {"1M", 1000000},
                 {"1.5k", 1500},
                 {"2e3", 2000},
                 {"7.0", 7},
                 {"18446744073709551615", UINT64_MAX}};
    static const char *const refused[] = {
        "", "1,5", "10.000", "1.5", "-1", "1x", "0", "18446744073709551616", "99999999999G"};
    uint64_t count;
    struct error error;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        require_ok(quantity_count(cases[i].typed, 1, UINT64_MAX, &count, &error), &error);
        assert_int_equal(count, cases[i].count);
    }
    for (size_t i = 0; i < COUNT_OF(refused); i++)
        assert_false(quantity_count(refused[i], 1, UINT64_MAX, &count, &error));
}

static void durations_and_shares_are_read_or_refused(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"90s", "90s"}, {"1h30m", "90m"}, {"1.5 Hours", "90m"},  {"250MS", "250ms"},
        {"120", "2m"},  {"0", "0s"},      {"1m 0.5s", "60500ms"}};
    static const char *const refused[] = {"", "5x", "1h30", "-1s", "1:30", "400d"};
    int64_t duration;
    struct error error;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct text text = {0};
        require_ok(quantity_duration(cases[i][0], &duration, &error), &error);
        quantity_add_duration(&text, duration);
        assert_string_equal(text.bytes, cases[i][1]);
        text_free(&text);
    }
    for (size_t i = 0; i < COUNT_OF(refused); i++)
        assert_false(quantity_duration(refused[i], &duration, &error));
    double share;
    require_ok(quantity_share("25 %", &share, &error), &error);
    assert_true(share == 0.25);
    assert_false(quantity_share("25", &share, &error));
}

static void a_mistyped_name_gets_the_nearest(void **state)
{
    (void)state;
    static const char *const names[] = {"check", "campaign", "read-committed"};
    size_t index;
    struct error error;
    require_ok(name_choose("name", " Read_Committed ", names, 3, &index, &error), &error);
    assert_int_equal(index, 2);
    assert_false(name_choose("name", "chekc", names, 3, &index, &error));
    assert_string_equal(error.message, "unknown name 'chekc'; did you mean 'check'?");
    assert_false(name_choose("name", "mysql://ci:secret@db/test", names, 3, &index, &error));
    assert_string_equal(error.message,
                        "unknown name '...'; choose from: check, campaign, read-committed");
}

static void a_map_keeps_the_first_id(void **state)
{
    (void)state;
    struct map map = {0};
    for (uint32_t i = 0; i < 5000; i++)
        assert_int_equal(map_add(&map, map_pair(i, i), i), NONE);
    assert_int_equal(map_add(&map, map_pair(7, 7), 1), 7);
    assert_int_equal(map_get(&map, map_pair(4999, 4999)), 4999);
    assert_int_equal(map_get(&map, map_pair(1, 2)), NONE);
    map_free(&map);
}

static void a_failed_save_keeps_the_old_file(void **state)
{
    (void)state;
    struct error error;
    struct file_draft draft;
    struct text text = {0};
    const char *path = test_path("a/b/file");
    require_ok(file_make_folder(test_path("a/b/"), &error), &error);
    require_ok(file_save(path, "old\r\nfile\r", 10, &error), &error);
    require_ok(file_draft_open(&draft, path, &error), &error);
    require_ok(file_write_all(draft.fd, path, "new", 3, &error), &error);
    assert_false(file_draft_close(&draft, false, &error));
    require_ok(input_load(path, 100, &text, &error), &error);
    assert_string_equal(text.bytes, "old\nfile\n");
    assert_false(input_load(path, 5, &text, &error));
    assert_contains(error.message, "larger than the limit of 5 bytes");
    assert_false(file_make_folder(test_path("a/b/file/c"), &error));
    assert_false(file_save("/dev/full", "x", 1, &error));
    assert_contains(error.message, "free some disk space");
    assert_int_equal(unlink(path) | rmdir(test_path("a/b")), 0); /* no draft is left */
    text_free(&text);
}

static void pasted_text_is_cleaned_wherever_its_blocks_end(void **state)
{
    (void)state;
    static const char pasted[] = "```x\n\xc2\xa0-\xc2\xa9 \"\\\"\xc2\xa0\"\xc2\xa0'\xc2\xa0\n"
                                 "\xc2\xa0```\n```";
    for (size_t cut = strlen("```x\n"); cut < sizeof pasted; cut++) {
        struct paste paste = {0};
        struct text text = {0};
        text_add_bytes(&text, pasted, cut);
        paste_clean(&paste, &text, 0);
        const size_t start = text.length;
        text_add(&text, pasted + cut);
        paste_clean(&paste, &text, start);
        assert_string_equal(text.bytes, "\n -\xc2\xa9 \"\\\"\xc2\xa0\" '\xc2\xa0\n ```\n   ");
        text_free(&text);
    }
}

static void a_password_is_not_cleaned(void **state)
{
    (void)state;
    static const char password[] = "```\xc2\xa0";
    const char *path = test_path("password");
    struct error error;
    struct text text = {0};
    require_ok(file_save(path, password, strlen(password), &error), &error);
    require_ok(input_load_verbatim(path, 100, &text, &error), &error);
    assert_string_equal(text.bytes, password);
    text_free(&text);
}

/* The emoji is two UTF-16 units, and the blocks end at every place within it. */
static void wide_encodings_are_read_across_blocks(void **state)
{
    (void)state;
    struct error error;
    static const struct {
        const char *bytes;
        size_t length;
    } texts[] = {{"\xff\xfe"
                  "a\0\x3d\xd8\x00\xde\xe9\0",
                  10},
                 {"\xfe\xff\0a\xd8\x3d\xde\x00\0\xe9", 10},
                 {"\xff\xfe\0\0"
                  "a\0\0\0\x00\xf6\x01\0\xe9\0\0\0",
                  16},
                 {"\0\0\xfe\xff\0\0\0a\0\x01\xf6\x00\0\0\0\xe9", 16}};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        for (size_t first = 4; first <= texts[i].length; first++) {
            struct encoding encoding = {0};
            struct text text = {0};
            require_ok(encoding_decode(&encoding, texts[i].bytes, first, &text, &error), &error);
            require_ok(encoding_decode(&encoding, texts[i].bytes + first, texts[i].length - first,
                                       &text, &error),
                       &error);
            assert_string_equal(text.bytes, "a\xf0\x9f\x98\x80\xc3\xa9");
            encoding_free(&encoding);
            text_free(&text);
        }
}

/* Whether another process can claim that part of the folder. */
static bool is_free(const char *folder, const char *part)
{
    const pid_t child = fork();
    if (child == 0)
        _exit(!file_claim_folder(&(int){-1}, folder, part, &(struct error){0}));
    int status;
    require(waitpid(child, &status, 0) == child && WIFEXITED(status));
    return WEXITSTATUS(status) == 0;
}

static void a_folder_is_claimed_in_part_or_whole(void **state)
{
    (void)state;
    const char *folder = test_path("claimed");
    struct error error;
    int lock = -1;
    require_ok(file_claim_folder(&lock, folder, "one", &error), &error);
    assert_true(is_free(folder, "two") && !is_free(folder, "one"));
    close(lock);
    lock = -1;
    require_ok(file_claim_folder(&lock, folder, NULL, &error), &error);
    assert_true(is_free(folder, "one") && !is_free(folder, NULL));
    assert_int_equal(access(test_path("claimed/.lock"), F_OK), 0);
    close(lock);
    assert_true(is_free(folder, NULL));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pasted_text_is_cleaned_wherever_its_blocks_end),
        cmocka_unit_test(a_password_is_not_cleaned),
        cmocka_unit_test(messages_mask_passwords),
        cmocka_unit_test(wide_encodings_are_read_across_blocks),
        cmocka_unit_test(a_folder_is_claimed_in_part_or_whole),
        cmocka_unit_test(foreign_text_stays_text),
        cmocka_unit_test(lines_wrap_and_numbers_group),
        cmocka_unit_test(counts_are_read_or_refused),
        cmocka_unit_test(durations_and_shares_are_read_or_refused),
        cmocka_unit_test(a_mistyped_name_gets_the_nearest),
        cmocka_unit_test(a_map_keeps_the_first_id),
        cmocka_unit_test(a_failed_save_keeps_the_old_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
