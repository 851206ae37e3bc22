// Answers that are worked out once and shared among threads. An answer depends on its key alone, so it does
// not matter who asks first.

#pragma once

#include "base/array.h"

#include <stdbool.h>

typedef struct memo memo;
typedef void *memo_maker(const void *question);

memo *memo_create(void (*destroy_answer)(void *answer));
void memo_destroy(memo *table);

// Makes the answer, or waits for the thread that is making it. It lasts as long as the table.
const void *memo_get(memo *table, const int_list *key, memo_maker *make, const void *question);
