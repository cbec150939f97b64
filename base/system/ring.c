#include "base/system/ring.h"

void ring_create(struct ring *ring)
{
    *ring = (struct ring){0};
    pthread_mutex_init(&ring->lock, NULL);
    pthread_cond_init(&ring->changed, NULL);
}

void ring_free(struct ring *ring)
{
    pthread_cond_destroy(&ring->changed);
    pthread_mutex_destroy(&ring->lock);
}

bool ring_claim(struct ring *ring, size_t *slot)
{
    pthread_mutex_lock(&ring->lock);
    while (!ring->closed && ring->filled - ring->emptied == RING_SLOTS)
        pthread_cond_wait(&ring->changed, &ring->lock);
    const bool open = !ring->closed;
    *slot = ring->filled % RING_SLOTS;
    pthread_mutex_unlock(&ring->lock);
    return open;
}

bool ring_take(struct ring *ring, size_t *slot)
{
    pthread_mutex_lock(&ring->lock);
    while (!ring->closed && ring->filled == ring->emptied)
        pthread_cond_wait(&ring->changed, &ring->lock);
    const bool any = ring->filled != ring->emptied;
    *slot = ring->emptied % RING_SLOTS;
    pthread_mutex_unlock(&ring->lock);
    return any;
}

/* The other side is woken when half the slots are ready for it, and not for each. */
static void advance(struct ring *ring, size_t *count)
{
    pthread_mutex_lock(&ring->lock);
    ++*count;
    if (ring->filled - ring->emptied == RING_SLOTS / 2)
        pthread_cond_broadcast(&ring->changed);
    pthread_mutex_unlock(&ring->lock);
}

void ring_publish(struct ring *ring)
{
    advance(ring, &ring->filled);
}

void ring_release(struct ring *ring)
{
    advance(ring, &ring->emptied);
}

void ring_close(struct ring *ring)
{
    pthread_mutex_lock(&ring->lock);
    ring->closed = true;
    pthread_cond_broadcast(&ring->changed);
    pthread_mutex_unlock(&ring->lock);
}
