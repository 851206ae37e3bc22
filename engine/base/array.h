// Memory and growable arrays.
//
// Running out of main memory ends the program with one line and status 2, so callers never check for it.
// Memory that a library allocates goes through memory_check to the same end.

#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdlib.h>

void memory_exhausted(void) __attribute__((noreturn));

// Returns what an allocation gave, or ends the program if that is NULL.
void *memory_check(void *memory) __attribute__((returns_nonnull));

// Zeroed, and never NULL. Release with free.
void *memory_take(size_t count, size_t item_size) __attribute__((returns_nonnull));
void *memory_copy(const void *source, size_t count, size_t item_size) __attribute__((returns_nonnull));

#define NEW(type, count) ((type *)memory_take((size_t)(count), sizeof(type)))
#define COUNT_OF(items) ((int)(sizeof(items) / sizeof(__typeof__(*(items)))))

// All zeros is an empty array. Setting `count` to zero empties it and keeps its memory.
#define ARRAY(type)                                                                                          \
    struct {                                                                                                 \
        type *items;                                                                                         \
        int count, capacity;                                                                                 \
    }

typedef ARRAY(int) int_list;

// New room is zeroed.
void array_grow(void *items_pointer, int *capacity, int least_capacity, size_t item_size);

static inline void array_reserve(void *items_pointer, int *capacity, int least_capacity, size_t item_size)
{
    if (least_capacity > *capacity) {
        array_grow(items_pointer, capacity, least_capacity, item_size);
    }
}

#define RESERVE(array, wanted)                                                                               \
    array_reserve(&(array).items, &(array).capacity, (wanted), sizeof(__typeof__(*(array).items)))
#define RESIZE(array, wanted) (RESERVE(array, wanted), (array).count = (wanted))
#define PUSH(array, ...)                                                                                     \
    (RESERVE(array, (array).count + 1), (array).items[(array).count] = (__VA_ARGS__), (array).count++)
#define LAST(array) ((array).items[(array).count - 1])

// An array of any type, to be copied as bytes.
typedef struct any_array {
    void *items_pointer;
    int *count, *capacity;
    size_t item_size;
} any_array;

#define ANY_ARRAY(array)                                                                                     \
    ((any_array){&(array).items, &(array).count, &(array).capacity, sizeof *(array).items})

// The place of a value, or -1.
int list_find(const int_list *list, int value);

// Adds a value unless it is there already.
void list_include(int_list *list, int value);
void list_include_all(int_list *list, const int_list *values);

// Keeps the order of the rest.
void list_drop(int_list *list, const int_list *dropped);

bool list_has_all(const int_list *list, const int_list *values);

// Orders two pairs by their first numbers and then by their second, as qsort wants.
static inline int compare_int_pairs(const int a[2], const int b[2])
{
    if (a[0] != b[0]) {
        return a[0] - b[0];
    }
    return a[1] - b[1];
}

bool list_equals(const int_list *a, const int_list *b);
int_list list_copy(const int_list *list);
void list_sort(int_list *list);
void list_assign(int_list *list, const int *values, int count);
