/* Transcripts as numbered SQL for people, and as JSON. */
#pragma once

#include "history/model/transcript.h"
#include "reports/json.h"

/* From the current column, with the mark at the start of every line. */
void transcript_add_comment(struct text *text, const char *mark, const char *comment);

/* Each statement on a line of its own. */
void transcript_add_list(struct text *text, const string_list *statements, size_t indent);

/* The statements, numbered from 1, each with its transaction and, in a comment, its answer. */
void transcript_add_text(struct text *text, const struct transcript *transcript, size_t indent);

/* Adds the members "set_up" and "statements" to an object. */
void transcript_add_json(struct json *json, const struct transcript *transcript);
