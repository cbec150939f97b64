#include "reports/json.h"

#include <inttypes.h>

static void new_line(struct json *json)
{
    text_add_char(json->text, '\n');
    text_pad(json->text, 2 * json->depth);
}

static void begin_value(struct json *json, const char *name)
{
    if (json->needs_comma)
        text_add_char(json->text, ',');
    if (json->depth)
        new_line(json);
    if (name) {
        text_add_quoted(json->text, name);
        text_add(json->text, ": ");
    }
    json->needs_comma = true;
}

static void begin_nested(struct json *json, const char *name, char bracket)
{
    begin_value(json, name);
    text_add_char(json->text, bracket);
    json->depth++;
    json->needs_comma = false;
}

static void end_nested(struct json *json, char bracket)
{
    json->depth--;
    if (json->needs_comma)
        new_line(json);
    text_add_char(json->text, bracket);
    json->needs_comma = json->depth > 0;
    if (!json->depth)
        text_add_char(json->text, '\n');
}

void json_begin_object(struct json *json, const char *name)
{
    begin_nested(json, name, '{');
}

void json_begin_report(struct json *json)
{
    json_begin_object(json, NULL);
    json_integer(json, "schema", 1);
}

void json_end_object(struct json *json)
{
    end_nested(json, '}');
}

void json_begin_array(struct json *json, const char *name)
{
    begin_nested(json, name, '[');
}

void json_end_array(struct json *json)
{
    end_nested(json, ']');
}

void json_string(struct json *json, const char *name, const char *value)
{
    begin_value(json, name);
    if (value)
        text_add_quoted(json->text, value);
    else
        text_add(json->text, "null");
}

void json_integer(struct json *json, const char *name, int64_t value)
{
    begin_value(json, name);
    text_add_integer(json->text, value);
}

void json_count(struct json *json, const char *name, uint64_t value)
{
    begin_value(json, name);
    text_format(json->text, "%" PRIu64, value);
}

void json_real(struct json *json, const char *name, double value)
{
    begin_value(json, name);
    text_format(json->text, "%.9g", value);
}

void json_bool(struct json *json, const char *name, bool value)
{
    begin_value(json, name);
    text_add(json->text, value ? "true" : "false");
}

void json_strings(struct json *json, const char *name, const string_list *strings)
{
    json_begin_array(json, name);
    for (size_t i = 0; i < strings->count; i++)
        json_string(json, NULL, strings->items[i]);
    json_end_array(json);
}
