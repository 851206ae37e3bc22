#include "recording/recovery.h"

#include "base/system.h"
#include "recording/format.h"
#include "recording/recorder.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

static char *home_of_recoveries(void)
{
    const char *state = getenv("XDG_STATE_HOME");
    const char *home = getenv("HOME");
    return state && *state == '/' ? text_format("%s/fitter/recovery/", state)
                                  : text_format("%s/.local/state/fitter/recovery/", home ? home : ".");
}

static bool take(const char *folder, recovery *out_kept)
{
    int lock = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (lock >= 0 && flock(lock, LOCK_EX | LOCK_NB) == 0) {
        *out_kept = (recovery){.path = text_format("%s/work" RECORDING_ENDING, folder), .lock = lock};
        return true;
    }
    if (lock >= 0) {
        close(lock);
    }
    return false;
}

bool recovery_create(recovery *out_kept, error *out_error)
{
    char *home = home_of_recoveries();
    for (char *slash = home; (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        mkdir(home, 0700);
        *slash = '/';
    }
    char *folder = text_format("%s%012lld-XXXXXX", home, (long long)time(NULL));
    bool ok = (mkdtemp(folder) && take(folder, out_kept)) ||
              FAIL(out_error, "%s: cannot keep work for recovery there: %s", home, strerror(errno));
    free(folder);
    free(home);
    return ok;
}

// A file that cannot be read may still hold work, and is not ours to remove.
static bool may_hold_work(recovery *found)
{
    if (!file_exists(found->path)) {
        return false;
    }
    database file = database_open(found->path);
    sqlite3_stmt *rows = database_read(
        &file,
        "SELECT name.value || ', begun at ' || strftime('%H:%M on %Y-%m-%d', made.value, 'localtime') "
        "FROM info name, info made WHERE name.key = 'name' AND made.key = 'made' "
        "AND EXISTS (SELECT 1 FROM events UNION ALL SELECT 1 FROM notes)",
        "");
    bool has_work = database_next_row(&file, rows);
    const unsigned char *words = has_work ? sqlite3_column_text(rows, 0) : NULL;
    snprintf(found->summary, sizeof found->summary, "%s",
             words ? (const char *)words : "its recording cannot be read");
    text_make_printable(found->summary);
    sqlite3_finalize(rows);
    database_close(&file);
    return has_work || file.result != SQLITE_OK;
}

bool recovery_find(recovery *out_found)
{
    char *home = home_of_recoveries();
    text_list names = {0};
    error unused;
    folder_list(home, &names, &unused);
    *out_found = (recovery){0};
    for (int i = names.count - 1; i >= 0 && !out_found->path; i--) {
        char *folder = text_format("%s%.*s", home, (int)strlen(names.items[i]) - 1, names.items[i]);
        if (text_ends_with(names.items[i], "/") && take(folder, out_found) && !may_hold_work(out_found)) {
            recovery_discard(out_found);
        }
        free(folder);
    }
    text_list_free(&names);
    free(home);
    return out_found->path;
}

void recovery_leave(recovery *kept)
{
    if (kept->path) {
        close(kept->lock);
    }
    free(kept->path);
    *kept = (recovery){0};
}

void recovery_discard(recovery *kept)
{
    if (!kept->path) {
        return;
    }
    char *folder = path_beside(kept->path, "");
    text_list names = {0};
    error unused;
    folder_list(folder, &names, &unused);
    for (int i = 0; i < names.count; i++) {
        if (strncmp(names.items[i], path_name(kept->path), strlen(path_name(kept->path))) == 0) {
            unlinkat(kept->lock, names.items[i], 0);
        }
    }
    rmdir(folder);
    text_list_free(&names);
    free(folder);
    recovery_leave(kept);
}
