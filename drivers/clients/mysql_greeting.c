/* length (3 bytes) | sequence number | 10 | version, NUL | id (4) | salt (8) | 0 | flags (2) ... */
#include "drivers/clients/mysql_greeting.h"

#include <string.h>

enum { HEADER = 4, PROTOCOL = 10, VERSION_END_TO_FLAGS = 14, FLAG_TLS = 0x800 };

static enum tls_offer offer_of(const unsigned char *payload, size_t length)
{
    const unsigned char *version_end = memchr(payload, 0, length);
    if (!version_end || payload[0] != PROTOCOL)
        return OFFER_NO_GREETING;
    const size_t at = (size_t)(version_end - payload) + VERSION_END_TO_FLAGS;
    if (at + 2 > length)
        return OFFER_NO_GREETING;
    return (payload[at] | payload[at + 1] << 8) & FLAG_TLS ? OFFER_TLS : OFFER_NO_TLS;
}

void greeting_add(struct greeting *greeting, const unsigned char *bytes, size_t length)
{
    enum { MOST_KEPT = sizeof greeting->start - HEADER };
    unsigned char *start = greeting->start;
    for (size_t i = 0; i < length && greeting->received + i < sizeof greeting->start; i++)
        start[greeting->received + i] = bytes[i];
    greeting->received += length;
    const size_t size = start[0] | (size_t)start[1] << 8 | (size_t)start[2] << 16;
    if (greeting->received >= HEADER + size)
        greeting->offer = offer_of(start + HEADER, size < MOST_KEPT ? size : MOST_KEPT);
}
