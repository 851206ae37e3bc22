// Growable arrays and pools of slots. Both keep their memory, so a steady step allocates nothing.

#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define CM_ARRAY(type)                                                                                       \
    struct {                                                                                                 \
        type *items;                                                                                         \
        int count, capacity;                                                                                 \
    }

typedef CM_ARRAY(int) int_array;

// These are false when out of memory, and then leave the array as it was. New room is zeroed.
#define CM_RESERVE(array, least_capacity)                                                                    \
    ((least_capacity) <= (array).capacity ||                                                                 \
     cm_grow(&(array).items, &(array).capacity, (least_capacity), sizeof *(array).items))
#define CM_RESIZE(array, least_capacity)                                                                     \
    (CM_RESERVE(array, least_capacity) && ((array).count = (least_capacity), true))
#define CM_PUSH(array, value)                                                                                \
    (CM_RESERVE(array, (array).count + 1) && ((array).items[(array).count++] = (value), true))

bool cm_grow(void *items_pointer, int *capacity, int least_capacity, size_t item_size);

#define CM_FREE_ALL(pointers) cm_free_all((pointers), sizeof(pointers) / sizeof(void *))

void cm_free_all(void **pointers, size_t count);

// Removes the first occurrence, keeping the order of the rest.
void cm_remove_value(int_array *array, int value);

bool cm_same_values(const int_array *array, const int *values, int count);

// Returns false when out of memory.
bool cm_copy_values(int_array *array, const int *values, int count);

// A heapsort, since qsort may allocate and takes no context. `before` must be a total order.
void cm_sort(int *items, int count, bool (*before)(int a, int b, const void *context), const void *context);

// 2^32 over the golden ratio. Multiplying by it spreads a key into the high bits.
#define FIBONACCI_HASH 0x9E3779B1U

// Which slots of a parallel array are in use. A slot's generation is odd while it is.
typedef struct slot_pool {
    CM_ARRAY(uint32_t) generations;
    int_array vacant_slots;
} slot_pool;

// Returns -1 when out of memory.
int cm_pool_take(slot_pool *pool);
void cm_pool_release(slot_pool *pool, int slot);
void cm_pool_free(slot_pool *pool);

static inline bool pool_in_use(const slot_pool *pool, int slot)
{
    return pool->generations.items[slot] % 2 == 1;
}

// The slot that an id names, or -1.
#define POOL_FIND(pool, id) pool_find(&(pool), (id).index, (id).generation)

static inline int pool_find(const slot_pool *pool, uint32_t index, uint32_t generation)
{
    bool live = index < (uint32_t)pool->generations.count && generation % 2 == 1 &&
                pool->generations.items[index] == generation;
    return live ? (int)index : -1;
}
