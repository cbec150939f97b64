/* One reader for each format. Each takes the whole input and feeds the builder. */
#pragma once

#include "history/builder/feed.h"
#include "history/parsing/scanner.h"

/* popcheck's own log, of any version so far. */
bool log_read(struct scanner *scanner, struct feed *feed, struct history *history);

/* Jepsen's EDN and JSON. The finished history must go through jepsen_extras_settle. */
struct jepsen_extras;
bool jepsen_read(struct scanner *scanner, struct feed *feed, struct header *header,
                 struct jepsen_extras *extras);

/* The `r(key,value,client,txn)` text of IsoVista, Plume and AWDIT. */
bool plume_read(struct scanner *scanner, struct feed *feed);
