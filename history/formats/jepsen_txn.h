/* Parses the :value of a Jepsen transaction: a list of reads and writes. */
#pragma once

#include "history/parsing/scanner.h"

/* Replaces the event's operations. */
bool jepsen_txn_parse(struct scanner *scanner, struct event *event);
