/* Reads from the first packet of a server of MySQL's protocol whether it offers TLS. */
#pragma once

#include <stddef.h>

enum tls_offer {
    OFFER_PENDING, /* the packet is not whole yet */
    OFFER_TLS,
    OFFER_NO_TLS,
    OFFER_NO_GREETING, /* an error, or another protocol */
};

/* Zeroed at first. */
struct greeting {
    enum tls_offer offer;
    size_t received;
    unsigned char start[512];
};

/* Takes the server's bytes in pieces of any size, while the offer is pending. */
void greeting_add(struct greeting *greeting, const unsigned char *bytes, size_t length);
