/* An address that leads to another server at each connection, as a round-robin haproxy does. Each
 * server gets a pin, and a session for a pin connects again until it has reached that server. */
#pragma once

#include "drivers/clients/session.h"
#include "drivers/cluster/endpoint.h"

/* Connects several times to the route's address. NULL if that always led to the same server. */
struct balancer *balancer_discover(const struct route *route);
void balancer_free(struct balancer *balancer);

/* The pins are the numbers below this. */
size_t balancer_size(const struct balancer *balancer);

/* session_open on the route's endpoint, whether it is behind a balancer or not. From any thread. */
bool balancer_open(const struct route *route, struct session *session, struct error *error);
