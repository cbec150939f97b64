#include "base/secret.h"

#include <string.h>

static const char *const words[] = {"password", "passwd",   "passphrase", "identified",
                                    "secret",   "sst_auth", "sst-auth"};

/* The password, if the text starts as user:password@host, or NULL. It may hold a slash or an @
 * itself. With `loose` it may hold a space too, and the user anything but a colon. */
static char *find_after_user(char *user, bool loose, size_t *length)
{
    char *colon = user + strcspn(user, loose ? ":" : ": /");
    const char *host = memrchr(colon, '@', strcspn(colon, loose ? "" : " "));
    if (*colon != ':' || !host)
        return NULL;
    *length = (size_t)(host - colon - 1);
    return colon + 1;
}

/* The password of the text's first scheme://user:password@host, or NULL. */
static char *find_in_url(const char *text, bool loose, size_t *length)
{
    for (char *user; (user = strstr(text, "://")); text = user) {
        user += strlen("://");
        char *password = find_after_user(user, loose, length);
        if (password)
            return password;
    }
    return NULL;
}

bool secret_is_suspected(const char *text)
{
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (strcasestr(text, words[i]))
            return true;
    return find_in_url(text, true, &(size_t){0}) != NULL;
}

const char *secret_withhold(const char *text)
{
    return secret_is_suspected(text) ? "(withheld: it may hold a password)" : text;
}

void secret_add_public(string_list *list, const string_list *strings)
{
    for (size_t i = 0; i < strings->count; i++)
        string_list_add(list, secret_withhold(strings->items[i]));
}

/* Where the value starts, if the text is a word such as password, joined to one by = or :. A line
 * number after a file of such a name is no value. */
static char *find_after_word(char *text)
{
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        if (strncasecmp(text, words[i], strlen(words[i])) != 0)
            continue;
        char *after = text + strlen(words[i]);
        const bool joined =
            *after == '=' || (*after == ':' && after[1 + strspn(after + 1, "0123456789")] != ':');
        return joined && after[1] && after[1] != ' ' ? after + 1 : NULL;
    }
    return NULL;
}

static void replace_by_asterisk(char *value, size_t length)
{
    if (!length)
        return;
    memmove(value + 1, value + length, strlen(value + length) + 1);
    *value = '*';
}

/* Servers and commands repeat what they were given. A value after a word may hold spaces, so all
 * goes up to the end of a quotation, or of the message. */
void secret_mask(char *message)
{
    size_t length;
    for (char *at = message; (at = find_in_url(at, false, &length));)
        replace_by_asterisk(at, length);
    /* Some drivers take an address without a scheme, and so people type one. */
    for (char *word = message; *word; word += strcspn(word, " "), word += strspn(word, " ")) {
        char *password = find_after_user(word, false, &length);
        if (password && !memmem(word, strcspn(word, "@"), "://", strlen("://")))
            replace_by_asterisk(password, length);
    }
    for (char *at = message; *at; at++) {
        char *value = find_after_word(at);
        if (!value || (value[0] == '*' && strchr(" ';", value[1])))
            continue;
        length = 1;
        while (value[length] && !(value[length] == '\'' && strchr(" ;", value[length + 1])))
            length++;
        replace_by_asterisk(value, length);
    }
}
