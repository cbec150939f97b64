#include "base/name.h"

#include "base/memory.h"
#include "base/text.h"

#include <ctype.h>
#include <fnmatch.h>
#include <string.h>

enum { LONGEST_NAME = 63 };

static int fold(char c)
{
    return c == ' ' || c == '_' ? '-' : tolower((unsigned char)c);
}

bool name_equal(const char *typed, const char *name)
{
    typed += strspn(typed, " \t");
    while (*name && fold(*typed) == fold(*name))
        typed++, name++;
    return !*name && !typed[strspn(typed, " \t\r\n")];
}

bool name_matches(const char *pattern, const char *name)
{
    return name_equal(pattern, name) || fnmatch(pattern, name, FNM_CASEFOLD) == 0;
}

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* Insertions, deletions, changes and swaps of neighbours each count one. */
static size_t distance(const char *a, const char *b)
{
    const size_t height = strnlen(a, LONGEST_NAME), width = strnlen(b, LONGEST_NAME);
    size_t rows[3][LONGEST_NAME + 1] = {{0}};
    for (size_t i = 0; i <= height; i++) {
        size_t *row = rows[i % 3];
        const size_t *above = rows[(i + 2) % 3], *two_above = rows[(i + 1) % 3];
        for (size_t j = 0; j <= width; j++) {
            if (i == 0 || j == 0) {
                row[j] = i + j;
                continue;
            }
            row[j] = least(least(above[j], row[j - 1]) + 1,
                           above[j - 1] + (fold(a[i - 1]) != fold(b[j - 1])));
            if (i > 1 && j > 1 && fold(a[i - 1]) == fold(b[j - 2]) &&
                fold(a[i - 2]) == fold(b[j - 1]))
                row[j] = least(row[j], two_above[j - 2] + 1);
        }
    }
    return rows[height % 3][width];
}

size_t name_nearest(const char *typed, const char *const *names, size_t count)
{
    const size_t length = strlen(typed);
    size_t nearest = count, best = length / 3 + 2;
    for (size_t i = 0; i < count; i++) {
        size_t edits = distance(typed, names[i]);
        if (length >= 3 && strcasestr(names[i], typed) == names[i])
            edits = least(edits, 2);
        if (edits < best)
            best = edits, nearest = i;
    }
    return nearest;
}

void name_refuse(const char *what, const char *typed, const char *const *names, size_t count,
                 const char *advice, struct error *error)
{
    /* A misplaced URL may hold a password. */
    const char *shown = strpbrk(typed, "@=") ? "..." : typed;
    const size_t nearest = name_nearest(typed, names, count);
    if (nearest < count)
        error_format(error, ERROR_INPUT, "unknown %s '%.80s'; did you mean '%s'?", what, shown,
                     names[nearest]);
    else
        error_format(error, ERROR_INPUT, "unknown %s '%.80s'; %s", what, shown, advice);
}

bool name_choose(const char *what, const char *typed, const char *const *names, size_t count,
                 size_t *index, struct error *error)
{
    for (*index = 0; *index < count; ++*index)
        if (name_equal(typed, names[*index]))
            return true;
    struct text advice = {0};
    text_add(&advice, "choose from: ");
    for (size_t i = 0; i < count; i++)
        text_format(&advice, "%s%s", i ? ", " : "", names[i]);
    name_refuse(what, typed, names, count, advice.bytes, error);
    text_free(&advice);
    return false;
}

bool name_truth(const char *typed, bool *value, struct error *error)
{
    static const char *const names[] = {"false", "true", "no", "yes", "off", "on", "0", "1"};
    size_t index;
    if (!name_choose("truth value", typed, names, COUNT_OF(names), &index, error))
        return false;
    *value = index % 2;
    return true;
}
