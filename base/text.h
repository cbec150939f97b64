/* A growing string, and the ways to put foreign text into it so that it stays text. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A zeroed text is empty. `bytes` ends in a NUL once anything was added. */
struct text {
    char *bytes;
    size_t length, capacity;
};

/* Makes room for so many more bytes and a NUL, and returns where they go. */
char *text_reserve(struct text *text, size_t length);

void text_add_bytes(struct text *text, const char *bytes, size_t length);
void text_add(struct text *text, const char *string);
void text_add_char(struct text *text, char c);
void text_add_integer(struct text *text, int64_t value);
void text_format(struct text *text, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* 1234567 as "1,234,567". */
void text_add_count(struct text *text, uint64_t count);

/* Printable ASCII only, for reports and terminals: line breaks and tabs become spaces, any other
 * byte \xNN. */
void text_add_printable(struct text *text, const char *string);

/* In double quotes, valid as JSON and as EDN. Bytes that are not UTF-8 become U+FFFD. */
void text_add_quoted(struct text *text, const char *string);

/* As one word of a POSIX shell command, quoted only if it must be. */
void text_add_shell_word(struct text *text, const char *string);

void text_add_utf8(struct text *text, uint32_t code_point);

/* The length of the well-formed UTF-8 character at `bytes`, or 0. */
size_t text_utf8_length(const char *bytes);

/* The number of bytes since the last line break. */
size_t text_column(const struct text *text);

/* Adds spaces until the current line is `column` bytes long. */
void text_pad(struct text *text, size_t column);

/* Adds printable ASCII, breaking lines at spaces to stay within `width` columns. Lines after the
 * first start with `indent` spaces. Ends with a line break. */
void text_add_wrapped(struct text *text, const char *string, size_t indent, size_t width);

/* Never NULL. */
const char *text_string(const struct text *text);
void text_truncate(struct text *text, size_t length);

/* Hands the string to the caller, who frees it, and leaves the text empty. */
char *text_take(struct text *text);
void text_free(struct text *text);
