// An entry is its content and then a CRC-32 of that. Its time of change is when it was last used.

#include "system/store.h"
#include "base/measures.h"

#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <zlib.h>

enum {
    USUAL_MEGABYTES = 2048
};

typedef struct store_entry {
    char *path;
    double last_use, megabytes;
} store_entry;

store_name store_name_from(fingerprint key)
{
    store_name name;
    for (size_t i = 0; i < sizeof key.bytes; i++) {
        snprintf(name.text + 2 * i, 3, "%02x", key.bytes[i]);
    }
    return name;
}

store_name store_name_from_inputs(coder *inputs)
{
    fingerprint program = fingerprint_of_program();
    code_bytes(inputs, &program, sizeof program);
    fingerprint key = fingerprint_of(inputs->bytes.items, (size_t)inputs->bytes.count);
    free(inputs->bytes.items);
    *inputs = (coder){0};
    return store_name_from(key);
}

bool store_read_limit(double *out_megabytes, error *out_error)
{
    *out_megabytes = USUAL_MEGABYTES;
    return process_read_limit("FITTER_CACHE_MEGABYTES", out_megabytes, out_error);
}

// NULL if the user has no folder for caches.
static char *path_of_entry(const char *shelf, const char *name)
{
    const char *caches = getenv("XDG_CACHE_HOME");
    const char *home = getenv("HOME");
    if (caches && *caches == '/') {
        return text_format("%s/fitter/%s/%s", caches, shelf, name);
    }
    if (home && *home == '/') {
        return text_format("%s/.cache/fitter/%s/%s", home, shelf, name);
    }
    return NULL;
}

static uint32_t checksum(const char *data, size_t size)
{
    return (uint32_t)crc32_z(0, (const Bytef *)data, size);
}

bool store_get(const char *shelf, const char *name, bytes *out_content)
{
    char *path = path_of_entry(shelf, name);
    *out_content = (bytes){0};
    bool ok =
        path && file_read(path, INT_MAX, out_content, &(error){""}) && out_content->size >= sizeof(uint32_t);
    if (ok) {
        out_content->size -= sizeof(uint32_t);
        uint32_t sum = checksum(out_content->data, out_content->size);
        ok = memcmp(out_content->data + out_content->size, &sum, sizeof sum) == 0;
        out_content->data[out_content->size] = '\0';
        utimensat(AT_FDCWD, path, NULL, 0);
    }
    if (!ok) {
        free(out_content->data);
        *out_content = (bytes){0};
    }
    free(path);
    return ok;
}

static int latest_first(const void *a, const void *b)
{
    double difference = ((const store_entry *)b)->last_use - ((const store_entry *)a)->last_use;
    return (difference > 0) - (difference < 0);
}

// Evicts the least recently used entries. The newest counts as the latest, whatever the clock says.
static void trim(const char *newest, double megabytes)
{
    char *folder = path_beside(newest, ".");
    text_list names = {0};
    folder_list(folder, &names, &(error){""});
    store_entry *entries = NEW(store_entry, names.count);
    for (int i = 0; i < names.count; i++) {
        struct stat status;
        entries[i].path = path_beside(newest, names.items[i]);
        if (stat(entries[i].path, &status) == 0) {
            entries[i].last_use =
                (double)status.st_mtim.tv_sec + (double)status.st_mtim.tv_nsec * SECONDS_PER_NANOSECOND;
            if (strcmp(entries[i].path, newest) == 0) {
                entries[i].last_use = INFINITY;
            }
            entries[i].megabytes = (double)status.st_size / MEGABYTE;
        }
    }
    qsort(entries, (size_t)names.count, sizeof *entries, latest_first);
    for (int i = 0; i < names.count; i++) {
        megabytes -= entries[i].megabytes;
        if (megabytes < 0) {
            remove(entries[i].path);
        }
        free(entries[i].path);
    }
    free(entries);
    text_list_free(&names);
    free(folder);
}

// Models may be confidential, so the folders are the user's alone.
static void make_folders_for(char *path)
{
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, S_IRWXU);
        *slash = '/';
    }
}

// The checksum catches an entry that a power cut tore, so nothing waits for the disk.
void store_put(const char *shelf, const char *name, const bytes *content, double megabytes)
{
    if ((double)(content->size + sizeof(uint32_t)) / MEGABYTE > megabytes) {
        return;
    }
    char *path = path_of_entry(shelf, name);
    if (!path) {
        return;
    }
    make_folders_for(path);
    char *draft = file_draft_for(path);
    FILE *file = fopen(draft, "wb");
    bool is_complete =
        file && fwrite(content->data, 1, content->size, file) == content->size &&
        fwrite(&(uint32_t){checksum(content->data, content->size)}, sizeof(uint32_t), 1, file) == 1;
    is_complete = file && fclose(file) == 0 && is_complete;
    file_finish_draft(draft, path, is_complete, &(error){""});
    trim(path, megabytes);
    free(path);
}
