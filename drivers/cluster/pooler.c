#include "drivers/cluster/pooler.h"

#include "base/memory.h"

#include <string.h>

#define BLANKS " \t\r\n"

/* The length of `sql`'s start if that is these words, each with a blank after it; or 0. */
static size_t match_words(const char *sql, const char *words)
{
    const char *at = sql + strspn(sql, BLANKS);
    while (*words) {
        const size_t length = strcspn(words, " ");
        if (strncasecmp(at, words, length) != 0 || !strspn(at + length, BLANKS))
            return 0;
        at += length + strspn(at + length, BLANKS);
        words += length + (words[length] == ' ');
    }
    return (size_t)(at - sql);
}

bool pooler_add_local(struct text *settings, const char *sql)
{
    static const struct {
        const char *lasting, *local;
    } forms[] = {
        {"SET SESSION CHARACTERISTICS AS", "SET"},
        {"SET SESSION AUTHORIZATION", "SET LOCAL SESSION AUTHORIZATION"},
        {"SET SESSION", "SET LOCAL"},
        {"SET LOCAL", "SET LOCAL"},
        {"SET", "SET LOCAL"},
    };
    const size_t end = strcspn(sql, ";");
    if (sql[end + strspn(sql + end, ";" BLANKS)])
        return false;
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        const size_t start = match_words(sql, forms[i].lasting);
        if (!start)
            continue;
        /* The line break ends a comment. */
        text_format(settings, "%s %.*s\n;", forms[i].local, (int)(end - start), sql + start);
        return true;
    }
    return false;
}
