/* Builds the tree of yaml_tree.h from libyaml's events. An alias shares its anchor's node, so
 * nothing is copied; each node's size as if written out is counted against the limit. */
#include "base/input/input.h"
#include "base/input/yaml_tree.h"
#include "base/map.h"
#include "base/name.h"

#include <string.h>
#include <yaml.h>

#define REPLACEMENT_CHARACTER "\xef\xbf\xbd"

struct tree {
    const struct tree_node *root;
    VECTOR(void *) blocks;
};

struct anchor {
    const struct tree_node *node;
    size_t weight, height;
};

struct reader {
    yaml_parser_t parser;
    yaml_event_t event;
    struct tree *tree;
    const char *file, *bytes;
    struct text masked; /* if the file is not UTF-8: what is parsed in its place */
    VECTOR(struct anchor) anchors;
    struct map anchor_ids; /* by the hash of the name */
    size_t weight;         /* nodes so far, with aliases written out */
    size_t deepest;        /* within the node being read, likewise */
    struct error *error;
};

typedef VECTOR(const struct tree_node *) node_vector;

static void *own(struct tree *tree, void *block)
{
    vector_push(&tree->blocks, block);
    return block;
}

static bool refuse(const struct reader *reader, const char *reason)
{
    return error_set(reader->error, ERROR_INPUT, "%s:%zu: %s", reader->file,
                     reader->event.start_mark.line + 1, reason);
}

static bool next_event(struct reader *reader)
{
    yaml_event_delete(&reader->event);
    const yaml_parser_t *parser = &reader->parser;
    if (yaml_parser_parse(&reader->parser, &reader->event))
        return true;
    if (parser->error == YAML_MEMORY_ERROR)
        memory_exhausted();
    size_t line = parser->problem_mark.line + 1;
    const char *hint = "";
    if (parser->error == YAML_READER_ERROR) {
        for (size_t i = 0; i < parser->problem_offset; i++)
            line += reader->bytes[i] == '\n';
    } else if (parser->buffer.pointer && *parser->buffer.pointer == '\t') {
        hint = "; indent with spaces, not tabs";
    }
    if (parser->context && parser->context_mark.line + 1 != line)
        return error_set(reader->error, ERROR_INPUT, "%s:%zu: not YAML: %s %s from line %zu%s",
                         reader->file, line, parser->problem, parser->context,
                         parser->context_mark.line + 1, hint);
    return error_set(reader->error, ERROR_INPUT, "%s:%zu: not YAML: %s%s", reader->file, line,
                     parser->problem, hint);
}

static struct tree_node *add_node(struct reader *reader, enum tree_kind kind)
{
    struct tree_node *node = own(reader->tree, memory_zeroed(1, sizeof *node));
    *node = (struct tree_node){
        .kind = kind, .file = reader->file, .line = reader->event.start_mark.line + 1, .text = ""};
    return node;
}

static bool count_against_limits(struct reader *reader, size_t weight, size_t depth)
{
    reader->weight += weight;
    reader->deepest = depth > reader->deepest ? depth : reader->deepest;
    if (depth > TREE_MAX_DEPTH)
        error_format(reader->error, ERROR_INPUT, "nested deeper than the limit of %d",
                     TREE_MAX_DEPTH);
    else if (reader->weight > TREE_MAX_NODES)
        error_format(reader->error, ERROR_INPUT,
                     "more than the limit of %d values, with aliases written out", TREE_MAX_NODES);
    else
        return true;
    return refuse(reader, reader->error->message);
}

static uint64_t hash_of(const yaml_char_t *name)
{
    return map_hash(name, strlen((const char *)name));
}

static const struct tree_node *read_alias(struct reader *reader, size_t depth)
{
    const uint32_t id = map_get(&reader->anchor_ids, hash_of(reader->event.data.alias.anchor));
    if (id >= reader->anchors.count) {
        refuse(reader, "no anchor (&) of this alias's name is complete above it; quote a value "
                       "that starts with *");
        return NULL;
    }
    const struct anchor *anchor = &reader->anchors.items[id];
    return count_against_limits(reader, anchor->weight, depth + anchor->height) ? anchor->node
                                                                                : NULL;
}

static const struct tree_node *read_scalar(struct reader *reader)
{
    const char *value = (const char *)reader->event.data.scalar.value;
    const size_t length = reader->event.data.scalar.length;
    if (strlen(value) != length) {
        refuse(reader, "a value holds a NUL character");
        return NULL;
    }
    if (reader->masked.length && strstr(value, REPLACEMENT_CHARACTER)) {
        refuse(reader, "this value is not ASCII, and the file is not UTF-8; save it as UTF-8");
        return NULL;
    }
    if (reader->event.data.scalar.plain_implicit &&
        (!length || strcmp(value, "~") == 0 || strcasecmp(value, "null") == 0))
        return add_node(reader, TREE_NULL);
    struct tree_node *node = add_node(reader, TREE_SCALAR);
    node->text = own(reader->tree, memory_string(value));
    /* A long string that is aliased many times costs as much as many short ones. */
    return count_against_limits(reader, length / 64, 0) ? node : NULL;
}

static const struct tree_node *find_key(const node_vector *keys, const struct tree_node *key)
{
    for (size_t i = 0; i < keys->count; i++)
        if (name_equal(keys->items[i]->text, key->text))
            return keys->items[i];
    return NULL;
}

static bool add_entry(node_vector *keys, node_vector *values, const struct tree_node *key,
                      const struct tree_node *value, struct error *error)
{
    if (keys->count == TREE_MAX_KEYS)
        return tree_fail(key, error, "more than the limit of %d keys in one map", TREE_MAX_KEYS);
    vector_push(keys, key);
    vector_push(values, value);
    return true;
}

/* Adds what the map lacks from one map or a list of them, of which the earlier win. */
static bool merge(node_vector *keys, node_vector *values, const struct tree_node *sources,
                  struct error *error)
{
    for (size_t i = 0; i < tree_length(sources); i++) {
        const struct tree_node *source = tree_item(sources, i);
        if (source->kind != TREE_MAP)
            return tree_fail(source, error, "<< takes a map or a list of maps");
        for (size_t j = 0; j < source->count; j++)
            if (!find_key(keys, source->keys[j]) &&
                !add_entry(keys, values, source->keys[j], source->values[j], error))
                return false;
    }
    return true;
}

/* `children` are keys and values in turn. */
static bool pair_up(const node_vector *children, node_vector *keys, node_vector *values,
                    struct error *error)
{
    for (size_t i = 0; i + 1 < children->count; i += 2) {
        const struct tree_node *key = children->items[i];
        if (key->kind != TREE_SCALAR)
            return tree_fail(key, error, "a key must be a name; quote a value that starts with {");
        const struct tree_node *earlier = find_key(keys, key);
        if (earlier)
            return tree_fail(key, error, "this key was already given on line %zu", earlier->line);
        if (strcmp(key->text, "<<") != 0 &&
            !add_entry(keys, values, key, children->items[i + 1], error))
            return false;
    }
    for (size_t i = 0; i + 1 < children->count; i += 2)
        if (strcmp(children->items[i]->text, "<<") == 0 &&
            !merge(keys, values, children->items[i + 1], error))
            return false;
    return true;
}

static const struct tree_node *read_node(struct reader *reader, size_t depth);

static bool read_children(struct reader *reader, size_t depth, node_vector *children)
{
    while (next_event(reader)) {
        if (reader->event.type == YAML_SEQUENCE_END_EVENT ||
            reader->event.type == YAML_MAPPING_END_EVENT)
            return true;
        const struct tree_node *child = read_node(reader, depth + 1);
        if (!child)
            return false;
        vector_push(children, child);
    }
    return false;
}

static const struct tree_node *read_collection(struct reader *reader, enum tree_kind kind,
                                               size_t depth)
{
    struct tree_node *node = add_node(reader, kind);
    node_vector children = {0}, keys = {0}, values = {0};
    bool whole = read_children(reader, depth, kind == TREE_MAP ? &children : &values);
    whole = whole && pair_up(&children, &keys, &values, reader->error);
    vector_free(&children);
    node->count = values.count;
    node->keys = own(reader->tree, keys.items);
    node->values = own(reader->tree, values.items);
    return whole ? node : NULL;
}

static void set_anchor(struct reader *reader, uint64_t hash, struct anchor anchor)
{
    const uint32_t id = map_add(&reader->anchor_ids, hash, (uint32_t)reader->anchors.count);
    if (id < reader->anchors.count)
        reader->anchors.items[id] = anchor;
    else
        vector_push(&reader->anchors, anchor);
}

/* Reads the node that starts with the current event. */
static const struct tree_node *read_node(struct reader *reader, size_t depth)
{
    const yaml_event_t *event = &reader->event;
    if (event->type == YAML_ALIAS_EVENT)
        return read_alias(reader, depth);
    const bool scalar = event->type == YAML_SCALAR_EVENT;
    const bool map = event->type == YAML_MAPPING_START_EVENT;
    const yaml_char_t *name = scalar ? event->data.scalar.anchor
                              : map  ? event->data.mapping_start.anchor
                                     : event->data.sequence_start.anchor;
    const bool anchored = name != NULL;
    const uint64_t hash = anchored ? hash_of(name) : 0;
    const size_t weight_before = reader->weight, deepest_before = reader->deepest;
    reader->deepest = 0;
    if (!count_against_limits(reader, 1, depth))
        return NULL;
    const struct tree_node *node =
        scalar ? read_scalar(reader) : read_collection(reader, map ? TREE_MAP : TREE_LIST, depth);
    if (node && anchored)
        set_anchor(reader, hash,
                   (struct anchor){node, reader->weight - weight_before, reader->deepest - depth});
    reader->deepest = deepest_before > reader->deepest ? deepest_before : reader->deepest;
    return node;
}

/* Empty documents, as a stray "---" makes, are passed over. */
static bool read_stream(struct reader *reader)
{
    reader->tree->root = add_node(reader, TREE_NULL);
    while (next_event(reader)) {
        if (reader->event.type == YAML_STREAM_END_EVENT)
            return true;
        if (reader->event.type != YAML_DOCUMENT_START_EVENT)
            continue;
        const struct tree_node *root = next_event(reader) ? read_node(reader, 0) : NULL;
        if (!root)
            return false;
        if (root->kind == TREE_NULL)
            continue;
        if (reader->tree->root->kind != TREE_NULL)
            return tree_fail(root, reader->error, "a second document; remove the --- above it");
        reader->tree->root = root;
    }
    return false;
}

/* The code page of a file cannot be told, but it does not matter where only comments use it. */
static void mask_code_page(struct text *masked, const char *bytes, size_t length)
{
    text_add_bytes(masked, bytes, length);
    size_t valid = 0;
    for (size_t step = 1; step && valid < length; valid += step)
        step = text_utf8_length(masked->bytes + valid);
    text_truncate(masked, 0);
    for (size_t i = 0; valid < length && i < length; i++) {
        if ((unsigned char)bytes[i] < 0x80)
            text_add_char(masked, bytes[i]);
        else
            text_add(masked, REPLACEMENT_CHARACTER);
    }
}

struct tree *tree_parse(const char *name, const char *bytes, size_t length, struct error *error)
{
    if (length > TREE_MAX_BYTES) {
        error_format(error, ERROR_INPUT, "%s: larger than the limit of %d bytes", name,
                     TREE_MAX_BYTES);
        return NULL;
    }
    struct tree *tree = memory_zeroed(1, sizeof *tree);
    struct reader reader = {
        .tree = tree, .file = own(tree, memory_string(name)), .bytes = bytes, .error = error};
    if (!yaml_parser_initialize(&reader.parser))
        memory_exhausted();
    mask_code_page(&reader.masked, bytes, length);
    if (reader.masked.length) {
        reader.bytes = reader.masked.bytes;
        length = reader.masked.length;
    }
    yaml_parser_set_input_string(&reader.parser, (const unsigned char *)reader.bytes, length);
    const bool whole = read_stream(&reader);
    yaml_event_delete(&reader.event);
    yaml_parser_delete(&reader.parser);
    text_free(&reader.masked);
    vector_free(&reader.anchors);
    map_free(&reader.anchor_ids);
    if (whole)
        return tree;
    tree_free(tree);
    return NULL;
}

struct tree *tree_load(const char *path, struct error *error)
{
    struct text text = {0};
    struct tree *tree = input_load(path, TREE_MAX_BYTES, &text, error)
                            ? tree_parse(path, text_string(&text), text.length, error)
                            : NULL;
    text_free(&text);
    return tree;
}

void tree_free(struct tree *tree)
{
    if (!tree)
        return;
    for (size_t i = 0; i < tree->blocks.count; i++)
        free(tree->blocks.items[i]);
    vector_free(&tree->blocks);
    free(tree);
}

const struct tree_node *tree_root(const struct tree *tree)
{
    return tree->root;
}
