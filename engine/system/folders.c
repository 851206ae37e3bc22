// Listing, making, locking and removing folders.

#include "system/system.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

// Numbers within names go by their value, so that "bolt 9" comes before "bolt 10".
static int folders_first(const void *a, const void *b)
{
    const char *first = *(char *const *)a;
    const char *second = *(char *const *)b;
    int order = (int)text_ends_with(second, "/") - (int)text_ends_with(first, "/");
    if (order != 0) {
        return order;
    }
    return strverscmp(first, second);
}

bool folder_list(const char *path, text_list *out_names, error *out_error)
{
    DIR *folder = opendir(path);
    if (!folder) {
        return FAIL(out_error, "%s: cannot list it: %s", path, strerror(errno));
    }
    for (const struct dirent *entry = readdir(folder); entry; entry = readdir(folder)) {
        struct stat status;
        if (entry->d_name[0] != '.' && fstatat(dirfd(folder), entry->d_name, &status, 0) == 0) {
            PUSH(*out_names, text_format("%s%s", entry->d_name, S_ISDIR(status.st_mode) ? "/" : ""));
        }
    }
    closedir(folder);
    if (out_names->count > 0) {
        qsort(out_names->items, (size_t)out_names->count, sizeof *out_names->items, folders_first);
    }
    return true;
}

bool folder_make(const char *path, error *out_error)
{
    // A failure to make a parent shows when the folder itself is made.
    char *parent = text_copy(path);
    for (size_t i = 0; path[i]; i++) {
        if (i > 0 && path[i] == '/') {
            parent[i] = '\0';
            mkdir(parent, 0777);
            parent[i] = '/';
        }
    }
    free(parent);
    return mkdir(path, 0777) == 0 || errno == EEXIST ||
           FAIL(out_error, "%s: cannot make the folder: %s", path, strerror(errno));
}

char *folder_make_unique(const char *start)
{
    char *path = text_format("%sXXXXXX", start);
    if (!mkdtemp(path)) {
        free(path);
        return NULL;
    }
    return path;
}

int folder_lock(const char *path)
{
    int lock = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (lock >= 0 && flock(lock, LOCK_EX | LOCK_NB) != 0) {
        close(lock);
        return -1;
    }
    return lock;
}

void folder_unlock(int lock)
{
    close(lock);
}

void folder_remove(const char *path, const char *start)
{
    text_list names = {0};
    if (!folder_list(path, &names, &(error){""})) {
        return;
    }
    for (int i = 0; i < names.count; i++) {
        char *file = text_format("%s/%s", path, names.items[i]);
        if (strncmp(names.items[i], start, strlen(start)) == 0) {
            unlink(file);
        }
        free(file);
    }
    rmdir(path);
    text_list_free(&names);
}

char *path_of_state(void)
{
    const char *state = getenv("XDG_STATE_HOME");
    const char *home = getenv("HOME");
    if (state && *state == '/') {
        return text_format("%s/fitter/", state);
    }
    return text_format("%s/.local/state/fitter/", home ? home : ".");
}
