/* Hands slots from one thread to another, in order. The caller owns what the slots stand for. */
#pragma once

#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>

/* Enough for one side to go on while the other waits milliseconds for a fresh huge page. */
enum { RING_SLOTS = 64 };

struct ring {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    size_t filled, emptied;
    bool closed;
};

void ring_create(struct ring *ring);
void ring_free(struct ring *ring);

/* The producer waits for an empty slot, fills it and passes it on. False once the ring is closed.
 */
bool ring_claim(struct ring *ring, size_t *slot);
void ring_publish(struct ring *ring);

/* The consumer waits for a full slot, and gives it back. False once the ring is closed and empty.
 */
bool ring_take(struct ring *ring, size_t *slot);
void ring_release(struct ring *ring);

/* Either side may close it. */
void ring_close(struct ring *ring);
