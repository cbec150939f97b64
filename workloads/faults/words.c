#include "workloads/faults/words.h"

#include "base/text.h"

#include <string.h>

#define BLANKS " \t\r\n"

static bool read_word(const char **cursor, struct text *word, struct error *error)
{
    const char *at = *cursor;
    char quote = '\0';
    for (; *at && (quote || !strchr(BLANKS, *at)); at++) {
        if (quote ? *at == quote : *at == '\'' || *at == '"')
            quote = (char)(quote ? '\0' : *at);
        else if (*at == '\\' && at[1] && (!quote || (quote == '"' && strchr("\"\\$`", at[1]))))
            text_add_char(word, *++at);
        else if (!quote && strchr("|&;<>$`", *at))
            return error_set(error, ERROR_INPUT,
                             "'%c' needs a shell, and none is used; quote it, or call a script",
                             *at);
        else
            text_add_char(word, *at);
    }
    *cursor = at;
    return !quote || error_set(error, ERROR_INPUT, "the quote %c is never closed", quote);
}

bool words_split(const char *line, string_list *words, struct error *error)
{
    const char *at = line + strspn(line, BLANKS);
    bool valid = *at || error_set(error, ERROR_INPUT, "the command is empty");
    for (; valid && *at; at += strspn(at, BLANKS)) {
        struct text word = {0};
        valid = read_word(&at, &word, error);
        string_list_add(words, text_string(&word));
        text_free(&word);
    }
    return valid;
}
