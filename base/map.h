/* A hash map from 64-bit keys to 32-bit ids, with open addressing. A zeroed map is empty. */
#pragma once

#include "base/memory.h"

struct map_slot {
    uint64_t key;
    uint32_t id; /* NONE in a free slot */
};

struct map {
    struct map_slot *slots;
    size_t count, capacity; /* the capacity is a power of two */
};

static inline uint64_t map_pair(uint32_t high, uint32_t low)
{
    return (uint64_t)high << 32 | low;
}

static inline struct map_slot *map_probe(const struct map *map, uint64_t key)
{
    size_t at = (size_t)(((key ^ key >> 32) * 0x9e3779b97f4a7c15U) >> 32) & (map->capacity - 1);
    while (map->slots[at].id != NONE && map->slots[at].key != key)
        at = (at + 1) & (map->capacity - 1);
    return &map->slots[at];
}

/* The key's id, or NONE. */
static inline uint32_t map_get(const struct map *map, uint64_t key)
{
    return map->count ? map_probe(map, key)->id : NONE;
}

/* Adds the key unless it is there. Returns the id it had before, or NONE. */
uint32_t map_add(struct map *map, uint64_t key, uint32_t id);

/* Empties the map, in time proportional to what it held. */
void map_clear(struct map *map);
void map_free(struct map *map);

/* FNV-1a: the same on every machine and in every release. */
uint64_t map_hash(const void *bytes, size_t length);
