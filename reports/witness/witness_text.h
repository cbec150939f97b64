/* The parts of report_witness that the other reports share. */
#pragma once

#include "reports/report.h"

/* "Read Skew Committed (G-single; fractured read)" */
void witness_add_name(struct text *text, const struct witness *witness);

/* As report_witness, with a remark after the name. */
void witness_add_text(struct text *text, const struct history *history,
                      const struct witness *witness, const char *remark,
                      const struct report_options *options);
