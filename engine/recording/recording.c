// Opening a recording, which may have come from anywhere, and its notes.

#include "recording/reading.h"

#include "system/system.h"

#include <stdio.h>
#include <string.h>

static const char sqlite_signature[] = "SQLite format 3";

bool recording_fail_to_read(const recording *playback, error *out_error)
{
    const database *file = &playback->reader->file;
    bool damaged =
        file->result == SQLITE_OK || file->result == SQLITE_CORRUPT || file->result == SQLITE_ERROR;
    if (damaged) {
        return FAIL(out_error, "%s: the recording is damaged; ask for it to be sent again", playback->path);
    }
    return FAIL(out_error, "%s: cannot read it: %s", playback->path, database_failure(file));
}

bool recording_read_blob(recording_reader *reader, const char *sql, int64_t number, coder *out_code)
{
    sqlite3_stmt *rows = database_read(&reader->file, sql, "i", number);
    bool ok = database_next_row(&reader->file, rows) &&
              coder_unpack(out_code, sqlite3_column_blob(rows, 0), sqlite3_column_bytes(rows, 0));
    sqlite3_finalize(rows);
    return ok;
}

static int64_t read_number(database *file, const char *sql)
{
    sqlite3_stmt *rows = database_read(file, sql, "");
    int64_t number = -1;
    if (database_next_row(file, rows)) {
        number = sqlite3_column_int64(rows, 0);
    }
    sqlite3_finalize(rows);
    return number;
}

static const char *text_in(sqlite3_stmt *row, int column)
{
    const char *text = (const char *)sqlite3_column_text(row, column);
    return text ? text : "";
}

static char *printable_in(sqlite3_stmt *row, int column)
{
    char *text = text_format("%.*s", LONGEST_NOTE, text_in(row, column));
    text_make_printable(text);
    return text;
}

static char *read_info(database *file, const char *key)
{
    sqlite3_stmt *rows = database_read(file, "SELECT value FROM info WHERE key = ?", "t", key);
    char *text = database_next_row(file, rows) ? printable_in(rows, 0) : text_copy("");
    sqlite3_finalize(rows);
    return text;
}

// SQLite rolls back what a kill cut short, but leaves a journal that had not yet taken effect.
static void remove_stale_journal(const char *path)
{
    char *journal = text_format("%s-journal", path);
    if (file_exists(journal)) {
        database file = database_open(path);
        database_run(&file, "BEGIN IMMEDIATE");
        if (file.result == SQLITE_OK && !sqlite3_db_readonly(file.handle, "main")) {
            remove(journal);
        }
        database_close(&file);
    }
    free(journal);
}

static bool open_file(recording *playback, error *out_error)
{
    bytes head;
    bytes tail;
    if (!file_read_ends(playback->path, sizeof sqlite_signature, &head, &tail, out_error)) {
        return false;
    }
    bool is_sqlite = strcmp(head.data, sqlite_signature) == 0;
    free(head.data);
    free(tail.data);
    database *file = &playback->reader->file;
    int64_t kind = 0;
    int64_t version = 0;
    if (is_sqlite) {
        remove_stale_journal(playback->path);
        *file = database_open(playback->path);
        kind = read_number(file, "PRAGMA application_id");
        version = read_number(file, "PRAGMA user_version");
    }
    if (file->result != SQLITE_OK) {
        return recording_fail_to_read(playback, out_error);
    }
    if (kind != RECORDING_APPLICATION_ID) {
        return FAIL(out_error, "%s: is not a Fitter recording", playback->path);
    }
    playback->reader->key.version = (int)version;
    playback->reader->chunk.version = (int)version;
    return version <= RECORDING_VERSION ||
           FAIL(out_error,
                "%s: is a recording of version %lld, and this Fitter reads up to %d; use a newer one",
                playback->path, (long long)version, RECORDING_VERSION);
}

// The paths of the CAD files are needed only for saving a scene.
static void read_models(recording *playback)
{
    database *file = &playback->reader->file;
    sqlite3_stmt *rows = database_read(file, "SELECT path, placement FROM models", "");
    while (database_next_row(file, rows)) {
        error ignored_error;
        json_place motion = {
            .value = json_loads(text_in(rows, 1), 0, NULL), .key = "placement", .failure = &ignored_error};
        char *path = path_beside(playback->path, text_in(rows, 0));
        scene_model model = {.path = path_absolute(path), .placement = pose_identity()};
        if (!json_read_motion(&motion, &model.placement)) {
            playback->reader->damaged = true;
        }
        PUSH(playback->scene->models, model);
        json_decref(motion.value);
        free(path);
    }
    sqlite3_finalize(rows);
}

// Tools, hands and redesigns are in the assembly from the start, and absent until a command brings them.
static bool read_additions(recording *playback)
{
    cad_assembly *assembly = &playback->scene->assembly;
    int64_t count = 0;
    if (code_has(&playback->reader->key, VERSION_WITH_TOOLS)) {
        count = read_number(&playback->reader->file, "SELECT count(*) FROM additions");
    }
    coder code = {.version = playback->reader->key.version};
    error ignored_error;
    assembly_reserve(assembly);
    for (int i = 0; i < count && !code.failed; i++) {
        new_part addition = {0};
        code.failed = !recording_read_blob(playback->reader, "SELECT data FROM additions WHERE part = ?",
                                           assembly->parts.count, &code);
        code.reading = true;
        code_addition(&code, &addition, assembly->parts.count);
        code_check(&code, addition.role != ROLE_RATCHET || LAST(assembly->parts).role == ROLE_TOOL);
        code_check(&code, assembly_add_part(assembly, addition, &ignored_error) >= 0);
    }
    free(code.bytes.items);
    return count >= 0 && !code.failed;
}

static bool read_scene(recording *playback)
{
    recording_reader *reader = playback->reader;
    fitter_scene *scene = playback->scene;
    coder *code = &reader->key;
    scene->path = read_info(&reader->file, "name");
    playback->made = read_info(&reader->file, "made");
    playback->release = read_info(&reader->file, "release");
    playback->build = read_info(&reader->file, "build");
    scene->up_axis = (int)clamped(
        (double)read_number(&reader->file, "SELECT value FROM info WHERE key = 'up_axis'"), 0, 2);
    int64_t count = read_number(&reader->file, "SELECT count(*) FROM shapes");
    for (int i = 0; i < count && !code->failed; i++) {
        PUSH(scene->assembly.shapes, (cad_shape){0});
        code->failed = !recording_read_blob(reader, "SELECT data FROM shapes WHERE shape = ?", i, code);
        code_shape(code, &LAST(scene->assembly.shapes));
    }
    if (code->failed || count < 1 ||
        !recording_read_blob(reader, "SELECT data FROM scene LIMIT ?", 1, code)) {
        return false;
    }
    code_assembly(code, &scene->assembly);
    if (code->failed || !read_additions(playback)) {
        return false;
    }
    code_scene(code, scene);
    read_models(playback);
    return !code->failed;
}

static void read_index(recording *playback)
{
    recording_reader *reader = playback->reader;
    sqlite3_stmt *rows = database_read(&reader->file, "SELECT frame, count FROM chunks ORDER BY frame", "");
    while (database_next_row(&reader->file, rows)) {
        int count = sqlite3_column_int(rows, 1);
        reader->damaged |=
            sqlite3_column_int64(rows, 0) != playback->frames || count < 1 || count > FRAMES_IN_A_CHUNK;
        PUSH(reader->chunks, playback->frames);
        playback->frames += count;
    }
    sqlite3_finalize(rows);
    rows =
        database_read(&reader->file, "SELECT frame FROM keyframes WHERE frame BETWEEN 0 AND ? ORDER BY frame",
                      "i", playback->frames);
    while (database_next_row(&reader->file, rows)) {
        PUSH(reader->keys, sqlite3_column_int64(rows, 0));
    }
    sqlite3_finalize(rows);
    playback->begins_at =
        (int64_t)clamped((double)read_number(&reader->file, "SELECT value FROM info WHERE key = 'begins_at'"),
                         0, (double)playback->frames);
}

static vec3d point_in(recording *playback, sqlite3_stmt *row, int column)
{
    vec3d point = vec(sqlite3_column_double(row, column), sqlite3_column_double(row, column + 1),
                      sqlite3_column_double(row, column + 2));
    if (!vec_is_finite(point)) {
        playback->reader->damaged = true;
    }
    return point;
}

// The columns of the table of events, as they are selected. A point takes three.
enum {
    EVENT_FRAME,
    EVENT_TYPE,
    EVENT_PART,
    EVENT_OTHER,
    EVENT_POINT,
    EVENT_MATE = EVENT_POINT + 3,
    EVENT_GAP
};

static void read_event(recording *playback, sqlite3_stmt *row)
{
    int type = text_find(text_in(row, EVENT_TYPE), sim_event_names, SIM_EVENT_TYPE_COUNT);
    int mate = text_find(text_in(row, EVENT_MATE), mate_type_names, CM_MATE_TYPE_COUNT);
    int count = playback->scene->assembly.parts.count;
    sim_event event = {.type = (sim_event_type)greater_int(type, 0),
                       .frame = sqlite3_column_int64(row, EVENT_FRAME),
                       .parts = {sqlite3_column_int(row, EVENT_PART), sqlite3_column_int(row, EVENT_OTHER)},
                       .point = point_in(playback, row, EVENT_POINT),
                       .mate_type = (cm_mate_type)greater_int(mate, 0),
                       .smallest_gap = contact_no_gap()};
    bool may_have_one_part = type == SIM_GRABBED || type == SIM_RELEASED;
    bool has_first = event.parts[0] >= 0 && event.parts[0] < count;
    bool has_second = event.parts[1] >= 0 && event.parts[1] < count;
    bool parts_are_valid = has_first && (has_second || (may_have_one_part && event.parts[1] == -1));
    if (type < 0 || event.frame < 0 || !parts_are_valid) {
        playback->reader->damaged = true;
    }
    if (type == SIM_RELEASED && event.parts[1] >= 0) {
        event.smallest_gap = (contact_gap){{event.parts[0], event.parts[1]},
                                           {event.point, event.point},
                                           clamped(sqlite3_column_double(row, EVENT_GAP), 0, FARTHEST)};
        event.parts[1] = -1;
    }
    PUSH(playback->events, event);
}

// A recording that is still being written may have grown since its frames were counted.
static void read_events(recording *playback)
{
    database *file = &playback->reader->file;
    sqlite3_stmt *rows = database_read(file,
                                       "SELECT frame, type, part, ifnull(other, -1), x, y, z, mate, gap FROM "
                                       "events WHERE frame < ? ORDER BY frame, rowid",
                                       "i", playback->frames);
    while (database_next_row(file, rows)) {
        read_event(playback, rows);
    }
    sqlite3_finalize(rows);
}

static bool is_sound(const recording *playback)
{
    return !playback->reader->damaged && playback->reader->file.result == SQLITE_OK;
}

static void forget_notes(recording *playback)
{
    for (; playback->notes.count > 0; playback->notes.count--) {
        free(LAST(playback->notes).text);
    }
}

bool recording_reload_notes(recording *playback, error *out_error)
{
    database *file = &playback->reader->file;
    forget_notes(playback);
    sqlite3_stmt *rows =
        database_read(file, "SELECT id, max(min(frame, ?), 0), x, y, z, text FROM notes ORDER BY frame, id",
                      "i", playback->frames);
    while (database_next_row(file, rows)) {
        PUSH(playback->notes, (recorded_note){sqlite3_column_int64(rows, 0), sqlite3_column_int64(rows, 1),
                                              point_in(playback, rows, 2), printable_in(rows, 5)});
    }
    sqlite3_finalize(rows);
    return is_sound(playback) || recording_fail_to_read(playback, out_error);
}

bool recording_change_note(const char *path, const recorded_note *note, error *out_error)
{
    database file = database_open(path);
    if (note->text) {
        database_add_note(&file, note);
    } else {
        database_write(&file, "DELETE FROM notes WHERE id = ?", "i", note->id);
    }
    database_close(&file);
    return file.result == SQLITE_OK ||
           FAIL(out_error, "%s: cannot change its notes: %s", path, database_failure(&file));
}

static bool read_all(recording *playback, const progress *watcher, error *out_error)
{
    if (!read_scene(playback)) {
        return recording_fail_to_read(playback, out_error);
    }
    read_index(playback);
    read_events(playback);
    playback->now = moment_create(playback->scene);
    playback->now.frame = -1;
    bool ok = recording_reload_notes(playback, out_error);
    for (int64_t frame = 0; frame <= playback->frames && ok; frame++) {
        ok = recording_seek(playback, frame, out_error);
        if (ok && frame % FRAMES_BETWEEN_KEYS == 0) {
            double fraction = (double)frame / (double)(playback->frames + 1);
            ok = progress_report(watcher, "Reading", fraction) || FAIL(out_error, "cancelled");
        }
    }
    return ok;
}

recording *recording_open(const char *path, const progress *watcher, error *out_error)
{
    recording *playback = NEW(recording, 1);
    *playback = (recording){
        .path = text_copy(path), .scene = NEW(fitter_scene, 1), .reader = NEW(recording_reader, 1)};
    if (!open_file(playback, out_error) || !read_all(playback, watcher, out_error)) {
        recording_close(playback);
        return NULL;
    }
    return playback;
}

bool recording_can_open(const char *path, error *out_error)
{
    recording_reader reader = {0};
    bool ok = open_file(&(recording){.path = (char *)path, .reader = &reader}, out_error);
    database_close(&reader.file);
    return ok;
}

void recording_close(recording *playback)
{
    if (!playback) {
        return;
    }
    recording_reader *reader = playback->reader;
    database_close(&reader->file);
    frame_changes_free(&reader->changes);
    forget_notes(playback);
    moment_free(&playback->now);
    scene_free(playback->scene);
    void *allocations[] = {reader->keys.items,
                           reader->chunks.items,
                           reader->chunk.bytes.items,
                           reader->key.bytes.items,
                           reader,
                           playback->events.items,
                           playback->notes.items,
                           playback->made,
                           playback->release,
                           playback->build,
                           playback->path,
                           playback};
    for (int i = 0; i < COUNT_OF(allocations); i++) {
        free(allocations[i]);
    }
}

fitter_scene *recording_take_over(recording *playback)
{
    fitter_scene *scene = playback->scene;
    scene_state_free(&scene->start);
    scene->start = scene_state_copy(scene, &playback->now.state);
    scene->settings = playback->now.settings;
    playback->scene = NULL;
    recording_close(playback);
    return scene;
}
