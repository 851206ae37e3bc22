#include "cad/import/sources.h"

#include <minizip/unzip.h>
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
    LONGEST_MEMBER_NAME = 1023,
    ZIP_ENCRYPTED = 1
};

static void note(sources *files, const char *path, fingerprint print)
{
    size_t folder_length = (size_t)(path_name(files->model) - files->model);
    bool is_inside = strncmp(path, files->model, folder_length) == 0 && path[folder_length] != '/';
    if (strcmp(path, files->model) != 0) {
        PUSH(files->notes, (source_note){text_copy(is_inside ? path + folder_length : path), print});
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
    ARRAY(char) output = {0};
    z_stream stream = {.next_in = (Bytef *)content->data, .avail_in = (uInt)content->size};
    int result = inflateInit2(&stream, GZIP_WINDOW_BITS);
    while (result == Z_OK && (size_t)output.count <= LARGEST_SOURCE) {
        RESERVE(output, output.count + UNPACKED_AT_ONCE + 1);
        stream.next_out = (Bytef *)output.items + output.count;
        stream.avail_out = UNPACKED_AT_ONCE;
        result = inflate(&stream, Z_NO_FLUSH);
        output.count += UNPACKED_AT_ONCE - (int)stream.avail_out;
        if (result == Z_STREAM_END && sources_is_gzip(&(bytes){(char *)stream.next_in, stream.avail_in})) {
            result = inflateReset(&stream);
        }
    }
    inflateEnd(&stream);
    free(content->data);
    *content = (bytes){output.items, (size_t)output.count};
    if (result == Z_MEM_ERROR) {
        memory_exhausted();
    }
    if (result == Z_OK) {
        return FAIL(out_error, TOO_LARGE, LARGEST_SOURCE_MEGABYTES);
    }
    return result == Z_STREAM_END || FAIL(out_error, DAMAGED);
}

bool sources_list(sources *files, const char *folder, text_list *out_names)
{
    bool is_listed = folder_list(folder, out_names, &(error){""});
    note(files, folder, is_listed ? fingerprint_of_names(out_names) : fingerprint_of_path(folder));
    return is_listed;
}

// The file of this name, in any letter case, in the folder that holds another; or NULL.
static char *find_beside(sources *files, const char *other, const char *name)
{
    char *folder = path_beside(other, "");
    char *match = NULL;
    text_list names = {0};
    sources_list(files, folder, &names);
    for (int i = 0; i < names.count && !match; i++) {
        if (strcasecmp(names.items[i], name) == 0) {
            match = path_beside(other, names.items[i]);
        }
    }
    text_list_free(&names);
    free(folder);
    return match;
}

// References are often written on Windows, and on another disk.
static char *locate(sources *files, const char *path)
{
    if (file_exists(path)) {
        return text_copy(path);
    }
    char *reference = text_copy(path);
    for (char *slash = strchr(reference, '\\'); slash; slash = strchr(slash, '\\')) {
        *slash = '/';
    }
    char *match = find_beside(files, reference, path_name(reference));
    if (!match) {
        match = find_beside(files, files->model, path_name(reference));
    }
    free(reference);
    return match;
}

// The member at this path or else, since references may lead anywhere, of this name.
static const bytes *find_member(const sources *files, const char *path)
{
    const char *backslash = strrchr(path_name(path), '\\');
    const char *name = backslash ? backslash + 1 : path_name(path);
    int match = text_find(path, (const char *const *)files->member_paths.items, files->member_paths.count);
    for (int i = 0; i < files->members.count && match < 0; i++) {
        if (strcasecmp(path_name(files->member_paths.items[i]), name) == 0) {
            match = i;
        }
    }
    return match < 0 ? NULL : &files->members.items[match];
}

static bool read_from_disk(sources *files, const char *path, bytes *out_content, error *out_error)
{
    char *match = locate(files, path);
    if (!match) {
        return FAIL(out_error, "the file is missing");
    }
    error cause;
    bool ok = file_read(match, LARGEST_SOURCE, out_content, &cause);
    if (!ok) {
        // The caller names the file, so its path is taken off the front of the message.
        const char *message = cause.message;
        if (strncmp(message, match, strlen(match)) == 0) {
            message += strlen(match) + strlen(": ");
        }
        error_set(out_error, "%s", message);
    }
    note(files, match,
         ok ? fingerprint_of(out_content->data, out_content->size) : fingerprint_of_path(match));
    free(match);
    return ok;
}

bool sources_read(sources *files, const char *path, bytes *out_content, error *out_error)
{
    const bytes *member = find_member(files, path);
    *out_content = (bytes){0};
    if (member) {
        *out_content = (bytes){memory_copy(member->data, member->size + 1, 1), member->size};
    }
    bool ok = (member || read_from_disk(files, path, out_content, out_error)) &&
              (!sources_is_gzip(out_content) || gunzip(out_content, out_error));
    if (!ok) {
        free(out_content->data);
        *out_content = (bytes){0};
    }
    return ok;
}

static bool unpack_member(sources *files, unzFile archive, size_t *room, error *out_error)
{
    char name[LONGEST_MEMBER_NAME + 1] = "";
    unz_file_info64 facts;
    if (unzGetCurrentFileInfo64(archive, &facts, name, LONGEST_MEMBER_NAME, NULL, 0, NULL, 0) != UNZ_OK) {
        return FAIL(out_error, DAMAGED);
    }
    if (!*path_name(name) || *path_name(name) == '.') {
        return true;
    }
    if (facts.flag & ZIP_ENCRYPTED) {
        return FAIL(out_error, "it has a password; unpack it first");
    }
    if (facts.uncompressed_size > *room || files->members.count == MOST_SOURCES) {
        return FAIL(out_error, TOO_LARGE " or %d files", LARGEST_SOURCE_MEGABYTES, MOST_SOURCES);
    }
    if (unzOpenCurrentFile(archive) != UNZ_OK) {
        return FAIL(out_error, "it is packed in a way that Fitter cannot read; unpack it first");
    }
    bytes content = {NEW(char, facts.uncompressed_size + 1), facts.uncompressed_size};
    *room -= content.size;
    PUSH(files->members, content);
    PUSH(files->member_paths, text_format("%s/%s", files->model, name));
    bool is_complete = unzReadCurrentFile(archive, content.data, (unsigned)content.size) == (int)content.size;
    return (unzCloseCurrentFile(archive) == UNZ_OK && is_complete) || FAIL(out_error, DAMAGED);
}

bool sources_open_zip(sources *files, error *out_error)
{
    unzFile archive = unzOpen64(files->model);
    if (!archive) {
        return FAIL(out_error, DAMAGED);
    }
    size_t room = LARGEST_SOURCE;
    int result = unzGoToFirstFile(archive);
    bool ok = true;
    while (ok && result == UNZ_OK) {
        ok = unpack_member(files, archive, &room, out_error);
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

void sources_free(sources *files)
{
    for (int i = 0; i < files->members.count; i++) {
        free(files->members.items[i].data);
    }
    free(files->members.items);
    text_list_free(&files->member_paths);
    source_list_free(&files->notes);
}

void source_list_code(coder *code, source_list *list)
{
    CODE_LENGTH(code, *list);
    for (int i = 0; i < list->count; i++) {
        code_text(code, &list->items[i].path);
        code_bytes(code, list->items[i].print.bytes, sizeof(fingerprint));
    }
}
