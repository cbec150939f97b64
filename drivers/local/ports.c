#include "drivers/local/ports.h"

#include "base/random.h"

#include <netinet/in.h>
#include <unistd.h>

/* The blocks lie below the range that the kernel hands out. The port before each marks it as
 * taken. */
enum { FIRST_MARK = 10000, BLOCK_COUNT = 2000 };

/* Returns the bound socket, or -1. */
static int bind_port(unsigned port)
{
    const struct sockaddr_in address = {.sin_family = AF_INET,
                                        .sin_port = htons((uint16_t)port),
                                        .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    const int fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (fd < 0 || bind(fd, (const struct sockaddr *)&address, sizeof address) == 0)
        return fd;
    close(fd);
    return -1;
}

static bool claim_block(struct ports *ports, unsigned mark)
{
    const int claim = bind_port(mark);
    if (claim < 0)
        return false;
    for (unsigned port = mark + 1; port <= mark + PORTS_IN_BLOCK; port++) {
        const int fd = bind_port(port);
        close(fd < 0 ? claim : fd);
        if (fd < 0)
            return false;
    }
    *ports = (struct ports){.first = mark + 1, .claim = claim};
    return true;
}

bool ports_claim(struct ports *ports, struct error *error)
{
    const unsigned start = (unsigned)(random_entropy() % BLOCK_COUNT);
    for (unsigned i = 0; i < BLOCK_COUNT; i++)
        if (claim_block(ports, FIRST_MARK + (start + i) % BLOCK_COUNT * (PORTS_IN_BLOCK + 1)))
            return true;
    return error_set(error, ERROR_ENVIRONMENT, "no free ports on 127.0.0.1");
}

void ports_release(struct ports *ports)
{
    if (ports->claim >= 0)
        close(ports->claim);
    ports->claim = -1;
}
