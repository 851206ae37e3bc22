#include "recording/recovery.h"

#include "recording/format.h"
#include "recording/recorder.h"
#include "system/system.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

static char *home_of_recoveries(void)
{
    char *state = path_of_state();
    char *home = path_beside(state, "recovery/");
    free(state);
    return home;
}

static bool take(const char *folder, recovery *out_slot)
{
    int lock = folder_lock(folder);
    if (lock >= 0) {
        *out_slot = (recovery){.path = text_format("%s/work" RECORDING_ENDING, folder), .lock = lock};
    }
    return lock >= 0;
}

bool recovery_create(recovery *out_slot, error *out_error)
{
    char *home = home_of_recoveries();
    char *start = text_format("%s%012lld-", home, (long long)time(NULL));
    char *folder = NULL;
    if (folder_make(home, out_error)) {
        folder = folder_make_unique(start);
    }
    bool ok = (folder && take(folder, out_slot)) ||
              FAIL(out_error, "%s: cannot keep work for recovery there: %s", home, strerror(errno));
    free(folder);
    free(start);
    free(home);
    return ok;
}

// A file that cannot be read may still hold work, and is not ours to remove.
static bool may_hold_work(recovery *slot)
{
    if (!file_exists(slot->path)) {
        return false;
    }
    database file = database_open(slot->path);
    sqlite3_stmt *rows = database_read(
        &file,
        "SELECT name.value || ', begun at ' || strftime('%H:%M on %Y-%m-%d', made.value, 'localtime') "
        "FROM info name, info made WHERE name.key = 'name' AND made.key = 'made' "
        "AND EXISTS (SELECT 1 FROM events UNION ALL SELECT 1 FROM notes)",
        "");
    bool has_work = database_next_row(&file, rows);
    const unsigned char *words = has_work ? sqlite3_column_text(rows, 0) : NULL;
    snprintf(slot->summary, sizeof slot->summary, "%s",
             words ? (const char *)words : "its recording cannot be read");
    text_make_printable(slot->summary);
    sqlite3_finalize(rows);
    database_close(&file);
    return has_work || file.result != SQLITE_OK;
}

bool recovery_find(recovery *out_slot)
{
    char *home = home_of_recoveries();
    text_list names = {0};
    error ignored_error;
    *out_slot = (recovery){0};

    // The folder does not exist until some work has been kept.
    if (!folder_list(home, &names, &ignored_error)) {
        free(home);
        return false;
    }
    for (int i = names.count - 1; i >= 0 && !out_slot->path; i--) {
        char *folder = text_format("%s%.*s", home, (int)strlen(names.items[i]) - 1, names.items[i]);
        if (text_ends_with(names.items[i], "/") && take(folder, out_slot) && !may_hold_work(out_slot)) {
            recovery_discard(out_slot);
        }
        free(folder);
    }
    text_list_free(&names);
    free(home);
    return out_slot->path;
}

void recovery_leave(recovery *slot)
{
    if (slot->path) {
        folder_unlock(slot->lock);
    }
    free(slot->path);
    *slot = (recovery){0};
}

void recovery_discard(recovery *slot)
{
    if (!slot->path) {
        return;
    }
    char *folder = path_beside(slot->path, "");
    folder_remove(folder, path_name(slot->path));
    free(folder);
    recovery_leave(slot);
}
