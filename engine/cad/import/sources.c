#include "cad/import/sources.h"

#include <minizip/unzip.h>
#include <nettle/sha2.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <zlib.h>

#define LARGEST_SOURCE ((size_t)LARGEST_SOURCE_MEGABYTES << 20U)
#define DAMAGED "its compressed data is damaged or cut off; copy it again"
#define TOO_LARGE "it unpacks to more than the limit of %d MB"

enum {
    GZIP_WINDOW_BITS = 16 + MAX_WBITS,
    UNPACKED_AT_ONCE = 1 << 20,
    LONGEST_MEMBER_NAME = 1023
};

fingerprint fingerprint_of(const void *data, size_t size)
{
    fingerprint print;
    struct sha256_ctx hashing;
    sha256_init(&hashing);
    sha256_update(&hashing, size, data);
    sha256_digest(&hashing, sizeof print.bytes, print.bytes);
    return print;
}

static fingerprint fingerprint_of_names(const text_list *names)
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
    error unused;
    fingerprint print = file_read(path, LARGEST_SOURCE, &content, &unused)
                            ? fingerprint_of(content.data, content.size)
                        : folder_list(path, &names, &unused) ? fingerprint_of_names(&names)
                                                             : (fingerprint){0};
    free(content.data);
    text_list_free(&names);
    return print;
}

static void note(sources *all, const char *path, fingerprint print)
{
    size_t folder_length = (size_t)(path_name(all->model) - all->model);
    bool is_inside = strncmp(path, all->model, folder_length) == 0 && path[folder_length] != '/';
    if (strcmp(path, all->model) != 0) {
        PUSH(all->noted, (source_note){text_copy(is_inside ? path + folder_length : path), print});
    }
}

bool sources_is_gzip(const bytes *content)
{
    return strncmp(content->data, "\x1f\x8b", 2) == 0;
}

bool sources_is_zip(const bytes *content)
{
    return strncmp(content->data, "PK\x03\x04", 4) == 0;
}

// One file may hold several streams, one after the other.
static bool gunzip(bytes *content, error *out_error)
{
    ARRAY(char) plain = {0};
    z_stream stream = {.next_in = (Bytef *)content->data, .avail_in = (uInt)content->size};
    int result = inflateInit2(&stream, GZIP_WINDOW_BITS);
    while (result == Z_OK && (size_t)plain.count <= LARGEST_SOURCE) {
        RESERVE(plain, plain.count + UNPACKED_AT_ONCE + 1);
        stream.next_out = (Bytef *)plain.items + plain.count;
        stream.avail_out = UNPACKED_AT_ONCE;
        result = inflate(&stream, Z_NO_FLUSH);
        plain.count += UNPACKED_AT_ONCE - (int)stream.avail_out;
        if (result == Z_STREAM_END && sources_is_gzip(&(bytes){(char *)stream.next_in, stream.avail_in})) {
            result = inflateReset(&stream);
        }
    }
    inflateEnd(&stream);
    free(content->data);
    *content = (bytes){plain.items, (size_t)plain.count};
    return result == Z_STREAM_END ||
           (result == Z_OK ? FAIL(out_error, TOO_LARGE, LARGEST_SOURCE_MEGABYTES) : FAIL(out_error, DAMAGED));
}

bool sources_list(sources *all, const char *folder, text_list *out_names)
{
    bool listed = folder_list(folder, out_names, &(error){""});
    note(all, folder, listed ? fingerprint_of_names(out_names) : fingerprint_of_path(folder));
    return listed;
}

// The file of this name, in any letter case, in the folder that holds another; or NULL.
static char *find_beside(sources *all, const char *other, const char *name)
{
    char *folder = path_beside(other, "");
    char *found = NULL;
    text_list names = {0};
    sources_list(all, folder, &names);
    for (int i = 0; i < names.count && !found; i++) {
        found = strcasecmp(names.items[i], name) == 0 ? path_beside(other, names.items[i]) : NULL;
    }
    text_list_free(&names);
    free(folder);
    return found;
}

// References are often written on Windows, and on another disk.
static char *locate(sources *all, const char *path)
{
    if (file_exists(path)) {
        return text_copy(path);
    }
    char *wanted = text_copy(path);
    for (char *slash = wanted; (slash = strchr(slash, '\\'));) {
        *slash = '/';
    }
    char *found = find_beside(all, wanted, path_name(wanted));
    found = found ? found : find_beside(all, all->model, path_name(wanted));
    free(wanted);
    return found;
}

// The member at this path or else, since references may lead anywhere, of this name.
static const bytes *find_member(const sources *all, const char *path)
{
    const char *name = strrchr(path_name(path), '\\') ? strrchr(path, '\\') + 1 : path_name(path);
    int found = text_find(path, (const char *const *)all->member_paths.items, all->member_paths.count);
    for (int i = 0; i < all->members.count && found < 0; i++) {
        found = strcasecmp(path_name(all->member_paths.items[i]), name) == 0 ? i : -1;
    }
    return found < 0 ? NULL : &all->members.items[found];
}

static bool read_from_disk(sources *all, const char *path, bytes *out_content, error *out_error)
{
    char *found = locate(all, path);
    if (!found) {
        return FAIL(out_error, "the file is missing");
    }
    error cause;
    bool ok =
        file_read(found, LARGEST_SOURCE, out_content, &cause) ||
        FAIL(out_error, "%s",
             cause.message + (strncmp(cause.message, found, strlen(found)) == 0 ? strlen(found) + 2 : 0));
    note(all, found, ok ? fingerprint_of(out_content->data, out_content->size) : fingerprint_of_path(found));
    free(found);
    return ok;
}

bool sources_read(sources *all, const char *path, bytes *out_content, error *out_error)
{
    const bytes *member = find_member(all, path);
    *out_content =
        member ? (bytes){memory_copy(member->data, member->size + 1, 1), member->size} : (bytes){0};
    bool ok = (member || read_from_disk(all, path, out_content, out_error)) &&
              (!sources_is_gzip(out_content) || gunzip(out_content, out_error));
    if (!ok) {
        free(out_content->data);
        *out_content = (bytes){0};
    }
    return ok;
}

static bool unpack_member(sources *all, unzFile archive, size_t *room, error *out_error)
{
    char name[LONGEST_MEMBER_NAME + 1] = "";
    unz_file_info64 facts;
    if (unzGetCurrentFileInfo64(archive, &facts, name, LONGEST_MEMBER_NAME, NULL, 0, NULL, 0) != UNZ_OK) {
        return FAIL(out_error, DAMAGED);
    }
    if (!*path_name(name) || *path_name(name) == '.') {
        return true;
    }
    if (facts.flag & 1U) {
        return FAIL(out_error, "it has a password; unpack it first");
    }
    if (facts.uncompressed_size > *room || all->members.count == MOST_SOURCES) {
        return FAIL(out_error, TOO_LARGE " or %d files", LARGEST_SOURCE_MEGABYTES, MOST_SOURCES);
    }
    if (unzOpenCurrentFile(archive) != UNZ_OK) {
        return FAIL(out_error, "it is packed in a way that Fitter cannot read; unpack it first");
    }
    bytes content = {NEW(char, facts.uncompressed_size + 1), facts.uncompressed_size};
    *room -= content.size;
    PUSH(all->members, content);
    PUSH(all->member_paths, text_format("%s/%s", all->model, name));
    bool whole = unzReadCurrentFile(archive, content.data, (unsigned)content.size) == (int)content.size;
    return (unzCloseCurrentFile(archive) == UNZ_OK && whole) || FAIL(out_error, DAMAGED);
}

bool sources_open_zip(sources *all, error *out_error)
{
    unzFile archive = unzOpen64(all->model);
    if (!archive) {
        return FAIL(out_error, DAMAGED);
    }
    size_t room = LARGEST_SOURCE;
    int result = unzGoToFirstFile(archive);
    bool ok = true;
    while (result == UNZ_OK && (ok = unpack_member(all, archive, &room, out_error))) {
        result = unzGoToNextFile(archive);
    }
    unzClose(archive);
    return ok && (result == UNZ_END_OF_LIST_OF_FILE || FAIL(out_error, DAMAGED));
}

void source_list_free(source_list *list)
{
    for (int i = 0; i < list->count; i++) {
        free(list->items[i].path);
    }
    free(list->items);
    *list = (source_list){0};
}

void sources_free(sources *all)
{
    for (int i = 0; i < all->members.count; i++) {
        free(all->members.items[i].data);
    }
    free(all->members.items);
    text_list_free(&all->member_paths);
    source_list_free(&all->noted);
}

void source_list_code(coder *code, source_list *list)
{
    CODE_LENGTH(code, *list);
    for (int i = 0; i < list->count; i++) {
        code_text(code, &list->items[i].path);
        code_bytes(code, list->items[i].print.bytes, sizeof(fingerprint));
    }
}
