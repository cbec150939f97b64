#include "base/error.h"

#include "base/secret.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static void flatten(char *message)
{
    size_t length = 0;
    for (const unsigned char *at = (const unsigned char *)message; *at; at++) {
        const bool c1_control = at[0] == 0xc2 && at[1] >= 0x80 && at[1] < 0xa0;
        at += c1_control;
        if (!c1_control && *at >= ' ' && *at != 0x7f)
            message[length++] = (char)*at;
        else if (length && message[length - 1] != ' ')
            message[length++] = ' ';
    }
    while (length && message[length - 1] == ' ')
        length--;
    message[length] = '\0';
}

void error_format(struct error *error, enum error_kind kind, const char *format, ...)
{
    char message[sizeof error->message]; /* the arguments may point into the old message */
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    flatten(message);
    secret_mask(message);
    memcpy(error->message, message, strlen(message) + 1);
    error->kind = kind;
}

void error_prepend(struct error *error, const char *format, ...)
{
    char prefix[sizeof error->message / 2];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(prefix, sizeof prefix, format, arguments);
    va_end(arguments);
    error_format(error, error->kind, "%s: %s", prefix, error->message);
}
