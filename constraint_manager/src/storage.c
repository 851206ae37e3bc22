#include "storage.h"

#include <assert.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

bool cm_grow(void *items_pointer, int *capacity, int least_capacity, size_t item_size)
{
    if (least_capacity > INT_MAX / 2) {
        return false;
    }
    int new_capacity = least_capacity + least_capacity / 2 + 4;
    assert(new_capacity > *capacity);
    char *items = NULL;
    memcpy(&items, items_pointer, sizeof items);
    items = realloc(items, (size_t)new_capacity * item_size);
    if (!items) {
        return false;
    }
    memset(items + (size_t)*capacity * item_size, 0, (size_t)(new_capacity - *capacity) * item_size);
    memcpy(items_pointer, &items, sizeof items);
    *capacity = new_capacity;
    return true;
}

void cm_free_all(void **pointers, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        free(pointers[i]);
    }
}

void cm_remove_value(int_array *array, int value)
{
    for (int i = 0; i < array->count; i++) {
        if (array->items[i] == value) {
            array->count--;
            memmove(&array->items[i], &array->items[i + 1], (size_t)(array->count - i) * sizeof(int));
            return;
        }
    }
}

bool cm_same_values(const int_array *array, const int *values, int count)
{
    return array->count == count &&
           (count == 0 || memcmp(array->items, values, (size_t)count * sizeof *values) == 0);
}

bool cm_copy_values(int_array *array, const int *values, int count)
{
    if (!CM_RESIZE(*array, count)) {
        return false;
    }
    for (int i = 0; i < count; i++) {
        array->items[i] = values[i];
    }
    return true;
}

static void sift_down(int *heap, int root, int count, bool (*before)(int, int, const void *),
                      const void *context)
{
    int sinking_item = heap[root];
    for (int child = 2 * root + 1; child < count; child = 2 * root + 1) {
        if (child + 1 < count && before(heap[child], heap[child + 1], context)) {
            child++;
        }
        if (!before(sinking_item, heap[child], context)) {
            break;
        }
        heap[root] = heap[child];
        root = child;
    }
    heap[root] = sinking_item;
}

void cm_sort(int *items, int count, bool (*before)(int a, int b, const void *context), const void *context)
{
    for (int root = count / 2 - 1; root >= 0; root--) {
        sift_down(items, root, count, before, context);
    }
    for (int end = count - 1; end > 0; end--) {
        int last = items[0];
        items[0] = items[end];
        items[end] = last;
        sift_down(items, 0, end, before, context);
    }
}

int cm_pool_take(slot_pool *pool)
{
    if (pool->vacant_slots.count > 0) {
        int slot = pool->vacant_slots.items[--pool->vacant_slots.count];
        pool->generations.items[slot]++;
        return slot;
    }
    // With room for every slot in the vacant list, releasing one cannot fail.
    if (!CM_RESERVE(pool->vacant_slots, pool->generations.count + 1) || !CM_PUSH(pool->generations, 1)) {
        return -1;
    }
    return pool->generations.count - 1;
}

void cm_pool_release(slot_pool *pool, int slot)
{
    assert(pool_in_use(pool, slot) && pool->vacant_slots.count < pool->vacant_slots.capacity);
    pool->generations.items[slot]++;
    pool->vacant_slots.items[pool->vacant_slots.count++] = slot;
}

void cm_pool_free(slot_pool *pool)
{
    free(pool->generations.items);
    free(pool->vacant_slots.items);
}
