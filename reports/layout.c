#include "reports/layout.h"

void layout_paragraph(struct text *text, size_t indent, struct text *line)
{
    if (line->length) {
        text_pad(text, indent);
        text_add_wrapped(text, line->bytes, indent + 2, REPORT_WIDTH);
    }
    text_free(line);
}

void layout_labelled(struct text *text, const char *label, size_t column, struct text *line)
{
    if (line->length) {
        text_format(text, "  %s", label);
        text_pad(text, column);
        text_add_wrapped(text, line->bytes, column, REPORT_WIDTH);
    }
    text_free(line);
}
