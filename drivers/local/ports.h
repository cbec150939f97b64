/* Ports of 127.0.0.1, for nodes that can talk to each other only over TCP. */
#pragma once

#include "base/error.h"

enum { PORTS_IN_BLOCK = 9 };

struct ports {
    unsigned first;
    int claim; /* a socket that keeps other runs off the block, or -1 */
};

/* Finds a block of ports that are all free. */
bool ports_claim(struct ports *ports, struct error *error);
void ports_release(struct ports *ports);
