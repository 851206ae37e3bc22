#include "base/array.h"

#include <assert.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

enum {
    LEAST_SPARE_ITEMS = 4
};

void memory_exhausted(void)
{
    fputs("fitter: out of memory\n", stderr);
    _Exit(2);
}

void *memory_check(void *memory)
{
    if (!memory) {
        memory_exhausted();
    }
    return memory;
}

void *memory_take(size_t count, size_t item_size)
{
    return memory_check(calloc(count ? count : 1, item_size));
}

void *memory_copy(const void *source, size_t count, size_t item_size)
{
    void *copy = memory_take(count, item_size);
    if (count) {
        return memcpy(copy, source, count * item_size);
    }
    return copy;
}

void array_grow(void *items_pointer, int *capacity, int least_capacity, size_t item_size)
{
    assert(least_capacity > *capacity);

    // Growing by half keeps the mean cost of a push constant.
    int new_capacity = least_capacity;
    if (least_capacity < INT_MAX / 2) {
        new_capacity += least_capacity / 2 + LEAST_SPARE_ITEMS;
    }
    char *items = NULL;
    memcpy(&items, items_pointer, sizeof items);
    items = memory_check(realloc(items, (size_t)new_capacity * item_size));
    memset(items + (size_t)*capacity * item_size, 0, (size_t)(new_capacity - *capacity) * item_size);
    memcpy(items_pointer, &items, sizeof items);
    *capacity = new_capacity;
}

int list_find(const int_list *list, int value)
{
    for (int i = 0; i < list->count; i++) {
        if (list->items[i] == value) {
            return i;
        }
    }
    return -1;
}

void list_include(int_list *list, int value)
{
    if (list_find(list, value) < 0) {
        PUSH(*list, value);
    }
}

void list_assign(int_list *list, const int *values, int count)
{
    RESIZE(*list, count);
    for (int i = 0; i < count; i++) {
        list->items[i] = values[i];
    }
}

static int ascending(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

void list_sort(int_list *list)
{
    if (list->count > 1) {
        qsort(list->items, (size_t)list->count, sizeof(int), ascending);
    }
}

int_list list_copy(const int_list *list)
{
    int_list copy = {0};
    list_assign(&copy, list->items, list->count);
    return copy;
}

void list_include_all(int_list *list, const int_list *values)
{
    for (int i = 0; i < values->count; i++) {
        list_include(list, values->items[i]);
    }
}

void list_drop(int_list *list, const int_list *dropped)
{
    int kept = 0;
    for (int i = 0; i < list->count; i++) {
        if (list_find(dropped, list->items[i]) < 0) {
            list->items[kept++] = list->items[i];
        }
    }
    list->count = kept;
}

bool list_has_all(const int_list *list, const int_list *values)
{
    for (int i = 0; i < values->count; i++) {
        if (list_find(list, values->items[i]) < 0) {
            return false;
        }
    }
    return true;
}

bool list_equals(const int_list *a, const int_list *b)
{
    return a->count == b->count &&
           (a->count == 0 || memcmp(a->items, b->items, sizeof(int) * (size_t)a->count) == 0);
}
