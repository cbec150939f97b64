/* A list that owns its strings. A zeroed list is empty. */
#pragma once

#include "base/text.h"
#include "base/vector.h"

/* Once anything was added, items[count] is NULL, so the items can serve as an argument list. */
typedef VECTOR(char *) string_list;

/* Each adds copies. */
void string_list_add(string_list *list, const char *string);
void string_list_format(string_list *list, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void string_list_extend(string_list *list, const string_list *more);

/* The string's first index, or the list's count. */
size_t string_list_find(const string_list *list, const char *string);
bool string_list_has(const string_list *list, const char *string);

/* Adds the strings to the text, with the separator between them. Returns the text. */
struct text *string_list_join(struct text *text, const string_list *list, const char *separator);

void string_list_free(string_list *list);
