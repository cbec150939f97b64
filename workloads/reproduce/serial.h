/* What a play's statements would have returned had its committed transactions run one after
 * another. */
#pragma once

#include "history/model/transcript.h"
#include "workloads/probe/script.h"

/* Adds a sentence for each of the first few orders, naming the first statement that would differ,
 * and one that sums up the rest. Statements count from 1. */
void serial_describe(const struct script *script, const struct transcript *transcript,
                     string_list *sentences);
