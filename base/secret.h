/* Keeps passwords out of logs, reports and messages. The user's own SQL and settings are withheld
 * whole on a suspicion; a message must stay useful, so it loses only the value. */
#pragma once

#include "base/string_list.h"

/* Whether the text has a word that passwords come with, such as IDENTIFIED, or a URL with one. */
bool secret_is_suspected(const char *text);

/* The text, or a note in its place if it is suspected. The note is neither valid SQL nor a valid
 * setting, so a command that was copied with it fails rather than testing something else. */
const char *secret_withhold(const char *text);

/* Adds each string as secret_withhold gives it. */
void secret_add_public(string_list *list, const string_list *strings);

/* In place: the password of user:password@host, with or without a scheme, and what follows
 * "password=" and the like, become one asterisk. */
void secret_mask(char *message);
