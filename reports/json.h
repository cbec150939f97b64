/* Writes indented JSON. `name` is a member's name inside an object, and NULL elsewhere. */
#pragma once

#include "base/string_list.h"
#include "base/text.h"

/* Start with `struct json json = {.text = text}`. */
struct json {
    struct text *text;
    size_t depth;
    bool needs_comma;
};

/* Begins a whole document: an object with the number of its schema. */
void json_begin_report(struct json *json);

void json_begin_object(struct json *json, const char *name);
void json_end_object(struct json *json);
void json_begin_array(struct json *json, const char *name);
void json_end_array(struct json *json);

/* A NULL value is null. */
void json_string(struct json *json, const char *name, const char *value);
void json_strings(struct json *json, const char *name, const string_list *strings);
void json_integer(struct json *json, const char *name, int64_t value);
void json_count(struct json *json, const char *name, uint64_t value);
void json_real(struct json *json, const char *name, double value);
void json_bool(struct json *json, const char *name, bool value);
