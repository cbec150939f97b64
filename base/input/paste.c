#include "base/input/paste.h"

#include <ctype.h>
#include <string.h>

static const char no_break_space[] = "\xc2\xa0";

static void decide(struct paste *paste, const char *block, size_t length)
{
    paste->decided = true;
    paste->fenced = strncmp(block + strspn(block, "\r\n"), "```", 3) == 0;
    paste->pasted = paste->fenced || memmem(block, length, no_break_space, 2);
}

/* Copies the empty lines before the opening fence, and returns where the text goes on after it. A
 * word is the name of a language only if it has the line to itself: some chats put data there. */
static size_t pass_opening_fence(const char *block, struct text *text)
{
    const size_t start = strspn(block, "\r\n"), after = start + strspn(block + start, "`");
    text_add_bytes(text, block, start);
    size_t end = after;
    while (isalpha((unsigned char)block[end]) || block[end] == ' ')
        end++;
    return block[end] == '\n' || block[end] == '\r' ? end : after;
}

static void follow_line(struct paste *paste, char c)
{
    const bool ends = c == '\n' || c == '\r', escaped = paste->escaped;
    paste->in_line = !ends && (paste->in_line || c != '`');
    paste->escaped = !escaped && c == '\\' && paste->quote == '"';
    if (ends || (c == paste->quote && !escaped))
        paste->quote = 0;
    else if (!paste->quote && (c == '"' || c == '\''))
        paste->quote = c;
}

static void add_cleaned(struct paste *paste, struct text *text, char c)
{
    const bool blank = paste->held && c == no_break_space[1];
    if (paste->held && !blank)
        text_add_char(text, no_break_space[0]);
    follow_line(paste, c);
    paste->held = c == no_break_space[0] && !paste->quote;
    if (blank || (paste->fenced && c == '`' && !paste->in_line))
        text_add_char(text, ' ');
    else if (!paste->held)
        text_add_char(text, c);
}

void paste_clean(struct paste *paste, struct text *text, size_t start)
{
    const bool first = !paste->decided;
    if (first)
        decide(paste, text_string(text) + start, text->length - start);
    if (!paste->pasted)
        return;
    struct text block = {0};
    text_add_bytes(&block, text->bytes + start, text->length - start);
    text_truncate(text, start);
    for (size_t i = first && paste->fenced ? pass_opening_fence(block.bytes, text) : 0;
         i < block.length; i++)
        add_cleaned(paste, text, block.bytes[i]);
    text_free(&block);
}
