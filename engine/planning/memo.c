// A hash table with chains, under one lock. The lock is not held while an answer is made.

#include "planning/memo.h"

#include "system/mutex.h"

#include <stdint.h>

enum {
    CHAIN_COUNT = 1 << 16
};

typedef struct memo_entry {
    struct memo_entry *next;
    int_list key;
    void *answer; // NULL while it is being made
} memo_entry;

struct memo {
    mutex *lock;
    condition_variable *answered;
    void (*destroy_answer)(void *answer);
    memo_entry *chains[CHAIN_COUNT];
};

memo *memo_create(void (*destroy_answer)(void *answer))
{
    memo *table = NEW(memo, 1);
    table->lock = mutex_create();
    table->answered = condition_create();
    table->destroy_answer = destroy_answer;
    return table;
}

void memo_destroy(memo *table)
{
    for (int chain = 0; chain < CHAIN_COUNT; chain++) {
        while (table->chains[chain]) {
            memo_entry *entry = table->chains[chain];
            table->chains[chain] = entry->next;
            table->destroy_answer(entry->answer);
            free(entry->key.items);
            free(entry);
        }
    }
    condition_destroy(table->answered);
    mutex_destroy(table->lock);
    free(table);
}

// FNV-1a, a number at a time.
static uint32_t chain_of(const int_list *key)
{
    uint32_t hash = 2166136261U;
    for (int i = 0; i < key->count; i++) {
        hash = (hash ^ (uint32_t)key->items[i]) * 16777619U;
    }
    return (hash ^ hash >> 16U) % CHAIN_COUNT;
}

const void *memo_get(memo *table, const int_list *key, memo_maker *make, const void *question)
{
    memo_entry **chain = &table->chains[chain_of(key)];
    mutex_lock(table->lock);
    memo_entry *entry = *chain;
    while (entry && !list_equals(&entry->key, key)) {
        entry = entry->next;
    }
    if (!entry) {
        entry = NEW(memo_entry, 1);
        *entry = (memo_entry){.next = *chain, .key = list_copy(key)};
        *chain = entry;
        mutex_unlock(table->lock);
        void *answer = make(question);
        mutex_lock(table->lock);
        entry->answer = answer;
        condition_broadcast(table->answered);
    }
    while (!entry->answer) {
        condition_wait(table->answered, table->lock);
    }
    const void *answer = entry->answer;
    mutex_unlock(table->lock);
    return answer;
}
