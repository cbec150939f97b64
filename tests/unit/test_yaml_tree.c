/* The YAML tree: what it resolves, what it refuses, and where it says the fault is. */
#include "base/clock.h"
#include "base/input/yaml_tree.h"
#include "base/system/file.h"
#include "base/text.h"
#include "tests/support/test.h"

#include <string.h>

static struct error error;

static struct tree *parse(const char *yaml)
{
    struct tree *tree = tree_parse("f", yaml, strlen(yaml), &error);
    require_ok(tree, &error);
    return tree;
}

static const char *refusal(const char *yaml)
{
    require(!tree_parse("f", yaml, strlen(yaml), &error));
    assert_int_equal(error.kind, ERROR_INPUT);
    return error.message;
}

static const char *text_at(const struct tree_node *map, const char *key)
{
    const char *text = "(missing)";
    require_ok(tree_string(tree_get(map, key), &text, &error), &error);
    return text;
}

static void resolves_aliases_and_merges(void **state)
{
    (void)state;
    struct tree *tree = parse("---\n"
                              "x-a: &a {one: a, two: a}\n"
                              ".b: &b {two: b, three: b}\n"
                              "Merged_Map:\n"
                              "  <<: [*a, *b]\n"
                              "  ONE: own\n"
                              "  empty:\n"
                              "  quoted: 'null'\n"
                              "---\n");
    const struct tree_node *merged = tree_get(tree_root(tree), "merged-map");
    require(tree_check_keys(tree_root(tree), (const char *[]){"merged-map", NULL}, &error));
    assert_string_equal(text_at(merged, "one"), "own");
    assert_string_equal(text_at(merged, "two"), "a");
    assert_string_equal(text_at(merged, "three"), "b");
    assert_string_equal(text_at(merged, "empty"), "(missing)");
    assert_string_equal(text_at(merged, "quoted"), "null");
    assert_int_equal(tree_get(merged, "three")->line, 3);
    tree_free(tree);
}

static void reads_typed_values(void **state)
{
    (void)state;
    struct tree *tree = parse("n: 10_000\nt: 1h30m\nb: Yes\none: x\nmany: [y, z]\n");
    const struct tree_node *root = tree_root(tree);
    uint64_t count = 0;
    int64_t duration = 0;
    bool truth = false;
    string_list list = {0};
    require(tree_count(tree_get(root, "n"), 0, 10000, &count, &error) && count == 10000);
    require(tree_count(tree_get(root, "absent"), 0, 1, &count, &error) && count == 10000);
    require(tree_duration(tree_get(root, "t"), &duration, &error) && duration == 5400 * SECOND);
    require(tree_bool(tree_get(root, "b"), &truth, &error) && truth);
    require(tree_strings(tree_get(root, "one"), &list, &error));
    require(tree_strings(tree_get(root, "many"), &list, &error) && list.count == 3);
    assert_string_equal(list.items[2], "z");
    string_list_free(&list);

    require(!tree_duration(tree_get(root, "one"), &duration, &error));
    assert_contains(error.message, "f:4: ");
    require(!tree_bool(tree_get(root, "many"), &truth, &error));
    assert_string_equal(error.message, "f:5: expected a single value, found a list");
    require(!tree_check_keys(root, (const char *[]){"n", "t", "b", "one", "manny", NULL}, &error));
    assert_string_equal(error.message, "f:5: unknown key 'many'; did you mean 'manny'?");
    require(!tree_require(root, "absent", &error));
    assert_string_equal(error.message, "f:1: 'absent' is missing");
    tree_free(tree);
}

static void names_line_and_cause(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"a-b: 1\nc: 2\nA_B: 3\n", "f:3: this key was already given on line 1"},
        {"a:\n\t- b\n", "indent with spaces"},
        {"a: 1\nb: [1, 2\nc: 3\n", "from line 2"},
        {"a: 1\nb: caf\xe9\n", "f:2: this value is not ASCII, and the file is not UTF-8"},
        {"a: 1 # caf\xe9\nb: \033\n", "f:2: not YAML: control characters"},
        {"a: 1\nb: *c\n", "f:2: no anchor"},
        {"a: &a [*a]\n", "f:1: no anchor"},
        {"a: 1\n<<: text\n", "f:2: << takes a map"},
        {"[a]: 1\n", "f:1: a key must be a name"},
        {"a: \"\\0\"\n", "NUL"},
        {"a: 1\n---\nb: 2\n", "f:3: a second document"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_contains(refusal(cases[i][0]), cases[i][1]);
}

static void refuses_what_is_past_a_limit(void **state)
{
    (void)state;
    struct text nested = {0}, chained = {0}, doubled = {0}, wide = {0};
    text_add(&chained, "k0: &k0 x\n");
    text_add(&doubled, "k0: &k0 x\n");
    for (int i = 1; i <= TREE_MAX_KEYS + 1; i++) {
        text_add(&nested, "[[[[");
        text_format(&chained, "k%d: &k%d [*k%d]\n", i, i, i - 1);
        text_format(&doubled, "k%d: &k%d [*k%d, *k%d]\n", i, i, i - 1, i - 1);
        text_format(&wide, "k%d: x\n", i);
    }
    assert_contains(refusal(nested.bytes), "nested deeper than the limit of 64");
    assert_contains(refusal(chained.bytes), "nested deeper than the limit of 64");
    assert_contains(refusal(doubled.bytes), "with aliases written out");
    assert_contains(refusal(wide.bytes), "f:1001: more than the limit of 1000 keys");
    text_free(&nested);
    text_free(&chained);
    text_free(&doubled);
    text_free(&wide);
}

static void loads_a_file_saved_on_windows(void **state)
{
    (void)state;
    static const char utf16[] = "\xff\xfe\r\0\n\0k\0:\0 \0v\0\r\0\n\0";
    const char *path = test_path("windows.yaml");
    require_ok(file_save(path, utf16, sizeof utf16 - 1, &error), &error);
    struct tree *tree = tree_load(path, &error);
    require_ok(tree, &error);
    assert_string_equal(text_at(tree_root(tree), "k"), "v");
    assert_int_equal(tree_get(tree_root(tree), "k")->line, 2);
    tree_free(tree);
}

static void loads_a_pasted_file_with_comments_in_any_code_page(void **state)
{
    (void)state;
    static const char pasted[] = "```yaml\n# \xb2\xe2\xca\xd4 caf\xe9\nk:\n"
                                 "\xc2\xa0\xc2\xa0n:\xc2\xa0v # \x83\x65\x83\x58\n```\n";
    const char *path = test_path("pasted.yaml");
    require_ok(file_save(path, pasted, sizeof pasted - 1, &error), &error);
    struct tree *tree = tree_load(path, &error);
    require_ok(tree, &error);
    assert_string_equal(text_at(tree_get(tree_root(tree), "k"), "n"), "v");
    assert_int_equal(tree_get(tree_get(tree_root(tree), "k"), "n")->line, 4);
    tree_free(tree);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(resolves_aliases_and_merges),
        cmocka_unit_test(reads_typed_values),
        cmocka_unit_test(names_line_and_cause),
        cmocka_unit_test(refuses_what_is_past_a_limit),
        cmocka_unit_test(loads_a_file_saved_on_windows),
        cmocka_unit_test(loads_a_pasted_file_with_comments_in_any_code_page),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
