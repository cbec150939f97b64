/* A YAML file as a tree that knows its line numbers. Aliases and merge keys (<<) are resolved.
 * Keys match in any letter case, with spaces or underscores for hyphens, and may not repeat. Every
 * message starts with "FILE:LINE: ". */
#pragma once

#include "base/error.h"
#include "base/string_list.h"

enum {
    TREE_MAX_BYTES = 4 << 20,
    TREE_MAX_DEPTH = 64,
    TREE_MAX_KEYS = 1000,     /* in one map */
    TREE_MAX_NODES = 1000000, /* counted as if every alias were written out */
};

enum tree_kind {
    TREE_NULL, /* nothing, ~ or null */
    TREE_SCALAR,
    TREE_LIST,
    TREE_MAP,
};

struct tree_node {
    enum tree_kind kind;
    const char *file;
    size_t line;
    const char *text;                /* of a scalar; otherwise empty */
    size_t count;                    /* of a list's items or a map's entries */
    const struct tree_node **keys;   /* of a map: scalars, in the file's order */
    const struct tree_node **values; /* of a list or a map */
};

/* Owns the nodes and their strings. */
struct tree;

struct tree *tree_load(const char *path, struct error *error);

/* From UTF-8 in memory; `name` is for messages. */
struct tree *tree_parse(const char *name, const char *bytes, size_t length, struct error *error);
void tree_free(struct tree *tree);

/* Never NULL: the root of an empty file is TREE_NULL. */
const struct tree_node *tree_root(const struct tree *tree);

/* Sets an input error at the node's line, or puts that place before an error that is set. Both
 * yield false. */
#define tree_fail(node, error, ...) \
    (error_format(error, ERROR_INPUT, __VA_ARGS__), tree_locate(node, error))
#define tree_locate(node, error) error_prefix(error, "%s:%zu", (node)->file, (node)->line)

/* Fails unless the node is a map with no keys but these, which end with NULL; names the nearest
 * valid key. Keys that start with "x-" or "." are let through, as places to define anchors. */
bool tree_check_keys(const struct tree_node *map, const char *const *keys, struct error *error);

/* NULL if the key is missing or has no value, or if `map` is NULL or no map. */
const struct tree_node *tree_get(const struct tree_node *map, const char *key);

/* As tree_get, but NULL is an error. */
const struct tree_node *tree_require(const struct tree_node *map, const char *key,
                                     struct error *error);

/* Where a list is wanted, one item may stand for a list of one, and NULL for an empty list. */
size_t tree_length(const struct tree_node *list);
const struct tree_node *tree_item(const struct tree_node *list, size_t index);

/* Each leaves the result as it is if the node is NULL, so that tree_get can be its argument. */
bool tree_string(const struct tree_node *node, const char **string, struct error *error);
bool tree_copy(const struct tree_node *node, char **string,
               struct error *error); /* frees the old */
bool tree_strings(const struct tree_node *node, string_list *list, struct error *error); /* adds */
bool tree_bool(const struct tree_node *node, bool *value, struct error *error);
bool tree_count(const struct tree_node *node, uint64_t least, uint64_t most, uint64_t *count,
                struct error *error);
bool tree_duration(const struct tree_node *node, int64_t *duration, struct error *error);
bool tree_choice(const struct tree_node *node, const char *what, const char *const *names,
                 size_t count, size_t *index, struct error *error);
