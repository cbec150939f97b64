/* Reads typed values out of a tree. yaml_parse.c builds it. */
#include "base/input/yaml_tree.h"

#include "base/name.h"
#include "base/quantity.h"

#include <string.h>

static bool expect_kind(const struct tree_node *node, enum tree_kind kind, struct error *error)
{
    static const char *const kinds[] = {[TREE_NULL] = "nothing",
                                        [TREE_SCALAR] = "a single value",
                                        [TREE_LIST] = "a list",
                                        [TREE_MAP] = "keys with values"};
    const bool colon = kind == TREE_SCALAR && node->kind == TREE_MAP;
    return node->kind == kind ||
           tree_fail(node, error, "expected %s, found %s%s", kinds[kind], kinds[node->kind],
                     colon ? "; quote a value that holds ': ' or starts with {" : "");
}

bool tree_check_keys(const struct tree_node *map, const char *const *keys, struct error *error)
{
    if (!expect_kind(map, TREE_MAP, error))
        return false;
    size_t count = 0, index;
    while (keys[count])
        count++;
    for (size_t i = 0; i < map->count; i++) {
        const char *key = map->keys[i]->text;
        if (key[0] != '.' && strncasecmp(key, "x-", 2) != 0 &&
            !tree_choice(map->keys[i], "key", keys, count, &index, error))
            return false;
    }
    return true;
}

const struct tree_node *tree_get(const struct tree_node *map, const char *key)
{
    for (size_t i = 0; map && map->kind == TREE_MAP && i < map->count; i++)
        if (name_equal(map->keys[i]->text, key))
            return map->values[i]->kind == TREE_NULL ? NULL : map->values[i];
    return NULL;
}

const struct tree_node *tree_require(const struct tree_node *map, const char *key,
                                     struct error *error)
{
    const struct tree_node *value = tree_get(map, key);
    if (!value)
        (void)tree_fail(map, error, "'%s' is missing", key);
    return value;
}

size_t tree_length(const struct tree_node *list)
{
    return !list || list->kind == TREE_NULL ? 0 : list->kind == TREE_LIST ? list->count : 1;
}

const struct tree_node *tree_item(const struct tree_node *list, size_t index)
{
    return list->kind == TREE_LIST ? list->values[index] : list;
}

bool tree_string(const struct tree_node *node, const char **string, struct error *error)
{
    if (node && !expect_kind(node, TREE_SCALAR, error))
        return false;
    if (node)
        *string = node->text;
    return true;
}

bool tree_copy(const struct tree_node *node, char **string, struct error *error)
{
    const char *text = NULL;
    if (!tree_string(node, &text, error))
        return false;
    if (text) {
        free(*string);
        *string = memory_string(text);
    }
    return true;
}

bool tree_strings(const struct tree_node *node, string_list *list, struct error *error)
{
    for (size_t i = 0; i < tree_length(node); i++) {
        if (!expect_kind(tree_item(node, i), TREE_SCALAR, error))
            return false;
        string_list_add(list, tree_item(node, i)->text);
    }
    return true;
}

/* Whether the node is a scalar; then `parsed` is evaluated, and its failure gets the place. */
#define READ_SCALAR(node, error, parsed) \
    (!(node) || (expect_kind(node, TREE_SCALAR, error) && ((parsed) || tree_locate(node, error))))

bool tree_bool(const struct tree_node *node, bool *value, struct error *error)
{
    return READ_SCALAR(node, error, name_truth(node->text, value, error));
}

bool tree_count(const struct tree_node *node, uint64_t least, uint64_t most, uint64_t *count,
                struct error *error)
{
    return READ_SCALAR(node, error, quantity_count(node->text, least, most, count, error));
}

bool tree_duration(const struct tree_node *node, int64_t *duration, struct error *error)
{
    return READ_SCALAR(node, error, quantity_duration(node->text, duration, error));
}

bool tree_choice(const struct tree_node *node, const char *what, const char *const *names,
                 size_t count, size_t *index, struct error *error)
{
    return READ_SCALAR(node, error, name_choose(what, node->text, names, count, index, error));
}
