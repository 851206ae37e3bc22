// SQLite, with every value bound and never spliced.

#include "recording/format.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>

enum {
    PATIENCE_MS = 5000
};

bool database_ok(database *file, int result)
{
    bool fine = result == SQLITE_OK || result == SQLITE_ROW || result == SQLITE_DONE;
    if (!fine && file->result == SQLITE_OK) {
        file->result = result;
        file->system_error = file->handle ? sqlite3_system_errno(file->handle) : 0;

        // A rollback loses the cause, but the file still has it.
        if (file->system_error == 0 && file->handle) {
            sqlite3_file_control(file->handle, "main", SQLITE_FCNTL_LAST_ERRNO, &file->system_error);
        }
    }
    return file->result == SQLITE_OK;
}

// A name that starts with "file:" would be read as an address. A file that was mailed may hold any schema.
database database_open(const char *path)
{
    database file = {0};
    char *plain_path = text_format("%s%s", *path == '/' ? "" : "./", path);
    if (database_ok(&file, sqlite3_open_v2(plain_path, &file.handle, SQLITE_OPEN_READWRITE, NULL))) {
        sqlite3_busy_timeout(file.handle, PATIENCE_MS);
        sqlite3_db_config(file.handle, SQLITE_DBCONFIG_ENABLE_TRIGGER, 0, NULL);
        sqlite3_db_config(file.handle, SQLITE_DBCONFIG_ENABLE_VIEW, 0, NULL);
        sqlite3_db_config(file.handle, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, NULL);
    }
    free(plain_path);
    return file;
}

void database_close(database *file)
{
    sqlite3_close(file->handle);
    file->handle = NULL;
}

void database_run(database *file, const char *sql)
{
    if (file->result == SQLITE_OK) {
        database_ok(file, sqlite3_exec(file->handle, sql, NULL, NULL, NULL));
    }
}

static int bind_value(sqlite3_stmt *statement, int place, char type, va_list *values)
{
    if (type == 'i') {
        return sqlite3_bind_int64(statement, place, va_arg(*values, int64_t));
    }
    if (type == 'd') {
        return sqlite3_bind_double(statement, place, va_arg(*values, double));
    }
    if (type == 't') {
        return sqlite3_bind_text(statement, place, va_arg(*values, const char *), -1, SQLITE_STATIC);
    }
    byte_list blob = coder_pack(va_arg(*values, const byte_list *));
    return sqlite3_bind_blob(statement, place, blob.items, blob.count, free);
}

static sqlite3_stmt *prepare(database *file, const char *sql, const char *types, va_list *values)
{
    sqlite3_stmt *statement = NULL;
    bool ok = file->result == SQLITE_OK &&
              database_ok(file, sqlite3_prepare_v2(file->handle, sql, -1, &statement, NULL));
    for (int i = 0; ok && types[i]; i++) {
        ok = database_ok(file, bind_value(statement, i + 1, types[i], values));
    }
    return statement;
}

bool database_next_row(database *file, sqlite3_stmt *rows)
{
    int result = SQLITE_DONE;
    if (file->result == SQLITE_OK) {
        result = sqlite3_step(rows);
    }
    return database_ok(file, result) && result == SQLITE_ROW;
}

void database_write(database *file, const char *sql, const char *types, ...)
{
    va_list values;
    va_start(values, types);
    sqlite3_stmt *statement = prepare(file, sql, types, &values);
    va_end(values);
    database_next_row(file, statement);
    sqlite3_finalize(statement);
}

sqlite3_stmt *database_read(database *file, const char *sql, const char *types, ...)
{
    va_list values;
    va_start(values, types);
    sqlite3_stmt *statement = prepare(file, sql, types, &values);
    va_end(values);
    return statement;
}

const char *database_failure(const database *file)
{
    if (file->result == SQLITE_FULL ||
        (file->result == SQLITE_IOERR && (file->system_error == EFBIG || file->system_error == EDQUOT))) {
        return "the disk is full";
    }
    bool by_system = (file->result == SQLITE_IOERR || file->result == SQLITE_CANTOPEN) && file->system_error;
    if (by_system) {
        return strerror(file->system_error);
    }
    return sqlite3_errstr(file->result);
}

void database_add_note(database *file, const recorded_note *note)
{
    database_write(file, "INSERT INTO notes (frame, x, y, z, text) VALUES (?, ?, ?, ?, ?)", "idddt",
                   note->frame, note->point.x, note->point.y, note->point.z, note->text);
}
