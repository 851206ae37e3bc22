#include "system/fingerprint.h"

#include "system/system.h"

#include <nettle/sha2.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#define LARGEST_FILE ((size_t)INT32_MAX)

static pthread_once_t program_once = PTHREAD_ONCE_INIT;
static fingerprint program_print;

fingerprint fingerprint_of(const void *data, size_t size)
{
    fingerprint print;
    struct sha256_ctx hash;
    sha256_init(&hash);
    sha256_update(&hash, size, data);
    sha256_digest(&hash, sizeof print.bytes, print.bytes);
    return print;
}

// A hash chain, so that where one name ends and the next begins is part of the result.
fingerprint fingerprint_of_names(const text_list *names)
{
    fingerprint chain[2] = {fingerprint_of("", 0)};
    for (int i = 0; i < names->count; i++) {
        chain[1] = fingerprint_of(names->items[i], strlen(names->items[i]));
        chain[0] = fingerprint_of(chain, sizeof chain);
    }
    return chain[0];
}

fingerprint fingerprint_of_path(const char *path)
{
    bytes content = {0};
    text_list names = {0};
    error ignored_error;
    fingerprint print = {0};
    if (file_read(path, LARGEST_FILE, &content, &ignored_error)) {
        print = fingerprint_of(content.data, content.size);
    } else if (folder_list(path, &names, &ignored_error)) {
        print = fingerprint_of_names(&names);
    }
    free(content.data);
    text_list_free(&names);
    return print;
}

static void read_program(void)
{
    char *path = path_of_program();
    program_print = fingerprint_of_path(path);
    free(path);
}

fingerprint fingerprint_of_program(void)
{
    pthread_once(&program_once, read_program);
    return program_print;
}
