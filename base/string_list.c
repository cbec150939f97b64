#include "base/string_list.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static void adopt(string_list *list, char *string)
{
    vector_reserve(list, 2);
    list->items[list->count++] = string;
    list->items[list->count] = NULL;
}

void string_list_add(string_list *list, const char *string)
{
    adopt(list, memory_string(string));
}

void string_list_format(string_list *list, const char *format, ...)
{
    char *string;
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&string, format, arguments);
    va_end(arguments);
    if (length < 0)
        memory_exhausted();
    adopt(list, string);
}

void string_list_extend(string_list *list, const string_list *more)
{
    for (size_t i = 0; i < more->count; i++)
        string_list_add(list, more->items[i]);
}

size_t string_list_find(const string_list *list, const char *string)
{
    size_t index = 0;
    while (index < list->count && strcmp(list->items[index], string) != 0)
        index++;
    return index;
}

bool string_list_has(const string_list *list, const char *string)
{
    return string_list_find(list, string) < list->count;
}

struct text *string_list_join(struct text *text, const string_list *list, const char *separator)
{
    for (size_t i = 0; i < list->count; i++)
        text_format(text, "%s%s", i ? separator : "", list->items[i]);
    return text;
}

void string_list_free(string_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        free(list->items[i]);
    vector_free(list);
}
