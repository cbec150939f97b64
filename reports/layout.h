/* Paragraphs within the width of a report. Each function frees the line that it is given, and adds
 * nothing for an empty one. */
#pragma once

#include "base/text.h"

enum { REPORT_WIDTH = 100 };

/* Lines after the first hang two columns further in. */
void layout_paragraph(struct text *text, size_t indent, struct text *line);

/* The label at the margin, and the line from `column` on. */
void layout_labelled(struct text *text, const char *label, size_t column, struct text *line);
